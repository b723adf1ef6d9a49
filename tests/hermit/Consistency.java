import com.sun.management.OperatingSystemMXBean;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.concurrent.locks.LockSupport;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.ReasonerInterruptedException;

/**
 * Reads lines "MILLISECONDS ONTOLOGY", and answers each with "MILLISECONDS VERDICT". The times are the
 * processor time allowed and used, so that a busy machine gives the same verdicts.
 */
public class Consistency {
    static final OperatingSystemMXBean SYSTEM = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    static final long GRACE = 2000;
    static final int GAVE_UP = 9;
    static volatile long deadline = Long.MAX_VALUE;
    static volatile Reasoner reasoner;

    public static void main(String[] arguments) throws Exception {
        Thread watchdog = new Thread(Consistency::watch);
        watchdog.setDaemon(true);
        watchdog.start();
        decide("Ontology()"); // Loading the classes is not charged to the first case.
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            String[] parts = line.split(" ", 2);
            long start = used();
            deadline = start + Long.parseLong(parts[0]);
            String verdict = decide(parts[1]);
            deadline = Long.MAX_VALUE;
            System.out.println((used() - start) + " " + verdict);
        }
    }

    static String decide(String text) throws Exception {
        // A manager keeps every reasoner that it has served, so none is used twice.
        OWLOntology ontology = OWLManager.createOWLOntologyManager().createOntology();
        try {
            new OWLFunctionalSyntaxOWLParser().parse(new StringDocumentSource(text), ontology);
            reasoner = new Reasoner(new Configuration(), ontology);
            return reasoner.isConsistent() ? "consistent" : "inconsistent";
        } catch (ReasonerInterruptedException | OutOfMemoryError error) {
            return "timeout";
        } catch (Exception | StackOverflowError error) {
            return error.toString().replaceAll("\\s+", " ");
        } finally {
            reasoner = null;
        }
    }

    static long used() {
        return SYSTEM.getProcessCpuTime() / 1_000_000;
    }

    static void watch() {
        while (true) {
            Reasoner running = reasoner;
            long late = used() - deadline;
            if (late > GRACE) {
                Runtime.getRuntime().halt(GAVE_UP); // HermiT heeds no interrupt while it makes its clauses.
            } else if (late > 0 && running != null) {
                running.interrupt();
            }
            LockSupport.parkNanos(50_000_000);
        }
    }
}
