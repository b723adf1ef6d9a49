// Jena's query engine and result writers behind the SPARQL protocol, since Debian's Jena has no Fuseki.
//
//     java -cp JARS JenaServer.java PORT
//
// It serves /query, /update and /store on loopback, from a dataset in memory.

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.query.*;
import org.apache.jena.riot.*;
import org.apache.jena.sparql.core.*;
import org.apache.jena.system.Txn;
import org.apache.jena.update.UpdateAction;

public class JenaServer {
    static final DatasetGraph DATA = DatasetGraphFactory.createTxnMem();

    record Head(int status, String type) {}

    public static void main(String[] arguments) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])), 0);
        server.createContext("/", JenaServer::handle);
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
    }

    static void handle(HttpExchange exchange) throws IOException {
        var body = new ByteArrayOutputStream();
        Head head;
        try {
            head = switch (exchange.getRequestURI().getPath()) {
                case "/query" -> query(fields(exchange), body);
                case "/update" -> update(fields(exchange));
                case "/store" -> store(exchange, body);
                default -> new Head(404, "text/plain");
            };
        } catch (RuntimeException | StackOverflowError | LinkageError error) {
            body.reset();
            body.write(error.toString().getBytes(UTF_8));
            boolean isMalformed = error instanceof QueryParseException || error instanceof RiotException;
            head = new Head(isMalformed ? 400 : 500, "text/plain");
        }
        try (exchange) {
            exchange.getResponseHeaders().set("Content-Type", head.type());
            exchange.sendResponseHeaders(head.status(), body.size() == 0 ? -1 : body.size());
            if (body.size() > 0) body.writeTo(exchange.getResponseBody());
        }
    }

    static Map<String, List<String>> fields(HttpExchange exchange) throws IOException {
        String type = exchange.getRequestHeaders().getFirst("Content-Type");
        String text = exchange.getRequestURI().getRawQuery();
        if (type != null && type.startsWith("application/x-www-form-urlencoded")) {
            text = (text == null ? "" : text + "&") + new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        }
        var fields = new HashMap<String, List<String>>();
        for (String field : text == null ? new String[0] : text.split("&")) {
            String[] parts = field.split("=", 2);
            String value = parts.length == 2 ? URLDecoder.decode(parts[1], UTF_8) : "";
            fields.computeIfAbsent(parts[0], name -> new ArrayList<>()).add(value);
        }
        return fields;
    }

    static Head query(Map<String, List<String>> fields, OutputStream body) {
        Query query = QueryFactory.create(fields.get("query").get(0));
        var asked = DatasetDescription.create(
            fields.getOrDefault("default-graph-uri", List.of()), fields.getOrDefault("named-graph-uri", List.of()));
        var graphs = asked.isEmpty() ? DatasetDescription.create(query.getGraphURIs(), query.getNamedGraphURIs()) : asked;
        // The protocol's dataset comes before the query's, and FROM must never fetch anything.
        query.getGraphURIs().clear();
        query.getNamedGraphURIs().clear();
        return Txn.calculateRead(DATA, () -> {
            var data = graphs.isEmpty() ? DATA : DynamicDatasets.dynamicDataset(graphs, DATA, false);
            try (var execution = QueryExecutionFactory.create(query, DatasetFactory.wrap(data))) {
                if (query.isSelectType()) {
                    ResultSetFormatter.outputAsJSON(body, execution.execSelect());
                } else if (query.isAskType()) {
                    ResultSetFormatter.outputAsJSON(body, execution.execAsk());
                } else {
                    var graph = query.isConstructType() ? execution.execConstruct() : execution.execDescribe();
                    RDFDataMgr.write(body, graph, Lang.NTRIPLES);
                    return new Head(200, "application/n-triples");
                }
                return new Head(200, "application/sparql-results+json");
            }
        });
    }

    static Head update(Map<String, List<String>> fields) {
        Txn.executeWrite(DATA, () -> UpdateAction.parseExecute(fields.get("update").get(0), DATA));
        return new Head(204, "text/plain");
    }

    /** The Graph Store Protocol. A POST that names no graph adds quads. */
    static Head store(HttpExchange exchange, OutputStream body) throws IOException {
        var names = fields(exchange).get("graph");
        Node name = names == null ? Quad.defaultGraphIRI : NodeFactory.createURI(names.get(0));
        String method = exchange.getRequestMethod();
        boolean sends = method.equals("PUT") || method.equals("POST");
        return Txn.calculateWrite(DATA, () -> {
            if (!sends && !DATA.containsGraph(name)) return new Head(404, "text/plain");
            var graph = DATA.getGraph(name);
            if (method.equals("GET")) {
                RDFDataMgr.write(body, graph, Lang.NTRIPLES);
                return new Head(200, "application/n-triples");
            }
            if (!method.equals("POST")) graph.clear();
            if (sends) {
                Lang syntax = RDFLanguages.contentTypeToLang(exchange.getRequestHeaders().getFirst("Content-Type"));
                var parser = RDFParser.source(exchange.getRequestBody()).lang(syntax);
                if (RDFLanguages.isQuads(syntax)) parser.parse(DATA);
                else parser.parse(graph);
            }
            return new Head(204, "text/plain");
        });
    }
}
