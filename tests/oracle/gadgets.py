"""Small cases whose answers hang on one inference that random axioms seldom set up."""

from .case import parse_case


def gadgets(text):
    return tuple(map(parse_case, text.split("\n\n")))


# Case splits, and classes that come back from unnamed elements.
OPEN = gadgets("""
    (sub A (or B C)) (sub B C) (type a A) (select ?x (where (type ?x C)))

    (sub A (or B C)) (sub B D) (sub C D) (type a A) (select ?x (where (type ?x D)))

    (sub A (or B C)) (disjoint B D) (type a A) (type a D) (type b A) (select ?x (where (type ?x C)))

    (sub A (some r B)) (sub (some r B) C) (type a A) (select ?x (where (type ?x C)))

    (sub A (some r A)) (sub B (all r C)) (type a A) (type a B)
    (select ?x (where (edge ?x r ?y) (type ?y C)))

    (sub (top) (or A B)) (sub (and A (some r B)) C) (sub (some s C) D) (type b A) (type d B)
    (edge a s b) (edge a s c) (edge b r c) (edge c r d) (select ?x (where (type ?x D)))

    (sub A (some r (or B C))) (sub (some r B) D) (sub C (all (inv r) D)) (type a A)
    (select ?x (where (type ?x D)))

    (sub A (or B (some r C))) (sub C (some s D)) (range s (not D)) (type a A)
    (select ?x (where (type ?x B)))

    (sub A (some r (some r B))) (transitive r) (sub (some r B) C) (type a A) (edge b r a)
    (select ?x (where (type ?x C)))

    (subproperty r s) (transitive r) (sub A (all s B)) (type a A) (edge a r b) (edge b r c) (edge c s d)
    (select ?x (where (type ?x B)))

    (sub A (some r (top))) (symmetric r) (transitive r) (type a A) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r (top))) (subproperty r s) (subproperty r (inv s)) (transitive s) (type a A)
    (edge a s b) (select ?x ?y (where (edge ?x s ?y)))

    (sub A (or (some r (top)) (some s (top)))) (subproperty r s) (domain s B) (type a A)
    (select ?x (where (type ?x B)))

    (sub A (or B (some r (top)))) (range r C) (range r (not C)) (type a A) (edge b s a)
    (select ?x ?y (where (edge ?x s ?y) (type ?y B)))

    (sub A (some r B)) (sub B (some s C)) (type a A) (edge b r c) (type c B)
    (select ?x (where (edge ?x r ?y) (edge ?y s ?z) (type ?z C)))
""")

NOMINAL = gadgets("""
    (sub A (some r (one b))) (type a A) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r B)) (sub B (one b)) (type a A) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r B)) (sub B (some r (one b))) (transitive r) (type a A)
    (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r (and (some (inv s) (one b)) (value s c)))) (transitive s) (type a A)
    (select ?x ?y (where (edge ?x s ?y)))

    (sub A (some r (and B (value s b)))) (sub B (all s C)) (type a A) (select ?x (where (type ?x C)))

    (sub A (one a b)) (sub B (some r (and A C))) (type c B) (type a (not C))
    (select ?x ?y (where (edge ?x r ?y) (type ?y C)))

    (sub (top) (one a b c d)) (sub A (some r B)) (type a A) (type a (not B)) (type b (not B))
    (type c (not B)) (select ?x ?y (where (edge ?x r ?y)))
""")

CLOSED = gadgets("""
    (sub A (some r B)) (closed B) (type a A) (type b B) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r B)) (sub A (all r C)) (closed B) (type a A) (type b B) (select ?x (where (type ?x C)))

    (sub A (some r B)) (sub A (all r (not C))) (closed B) (type a A) (type b B) (type c B) (type c C)
    (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r B)) (closed B) (type a A) (type b B) (type c B) (type b C) (type c C)
    (select ?x (where (edge ?x r ?y) (type ?y C)))

    (sub A (some r B)) (closed r) (type a A) (edge a r b) (select ?x (where (type ?x B)))

    (sub A (some r B)) (subproperty r s) (closed s) (type a A) (edge a s b) (edge a s c) (type c (not B))
    (select ?x ?y (where (edge ?x r ?y)))

    (sub A (or B C)) (closed B) (type a A) (type b A) (type b B) (select ?x (where (type ?x C)))

    (sub (top) (or A B)) (closed A) (sub C (some r D)) (disjoint C D) (type a A) (type a C)
    (select ?x (where (type ?x C) (type ?y B)))

    (sub (top) (or A (some s (one a)))) (range s B) (closed A) (sub C (some r (not C))) (type a A) (type a C)
    (select ?x (where (type ?x B)))

    (sub (all r A) B) (closed r) (edge a r b) (type b A) (edge c r d) (select ?x (where (type ?x B)))

    (sub A (some r C)) (sub C (some r B)) (transitive r) (closed B) (type a A) (type b B)
    (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r B)) (transitive r) (closed B) (type a A) (type b B) (type c B) (edge b r d)
    (edge c r d) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r C)) (sub C (some s B)) (range s D) (closed B) (type a A) (type b B)
    (select ?x (where (type ?x D)))

    (sub A (some r B)) (sub B (some s C)) (closed s) (type a A) (edge b s c)
    (select ?x ?y (where (edge ?x r ?y)))

    (sub C B) (sub A (some r B)) (closed B entailed) (type a A) (type b C)
    (select ?x ?y (where (edge ?x r ?y)))

    (subproperty s r) (sub A (some r B)) (closed r entailed) (type a A) (edge a s b)
    (select ?x (where (type ?x B)))

    (sub A (or C (some r (some s B)))) (closed B) (type a A) (select ?x (where (type ?x C)))
""")

OWL = gadgets("""
    (same a b) (type a A) (edge b r c) (sub (and A (some r (top))) B) (select ?x (where (type ?x B)))

    (functional r) (edge a r b) (edge a r c) (type b A) (select ?x (where (type ?x A)))

    (inverse-functional r) (subproperty s r) (functional t) (edge a r c) (edge b s c) (edge a t c)
    (edge b t d) (select ?x ?y (where (edge ?x t ?y)))

    (functional r) (sub A (some r B)) (type a A) (edge a r b) (select ?x (where (type ?x B)))

    (functional r) (sub A (some r B)) (sub A (some r C)) (sub (some r (and B C)) D) (type a A)
    (select ?x (where (type ?x D)))

    (sub A (some r B)) (sub B (max 1 (inv r) (top))) (sub B (some (inv r) C)) (type a A)
    (select ?x (where (type ?x C)))

    (key A r) (type a A) (type b A) (edge a r c) (edge b r c) (type a B) (select ?x (where (type ?x B)))

    (key A r) (sub C (or A B)) (type a A) (type b C) (edge a r c) (edge b r c)
    (select ?x (where (type ?x B)))

    (sub A (max 1 r B)) (type a A) (edge a r b) (edge a r c) (type b B) (type c B) (edge b s d)
    (select ?x ?y (where (edge ?x s ?y)))

    (chain t r s) (edge a r b) (edge b s c) (select ?x ?y (where (edge ?x t ?y)))

    (chain t r s) (sub A (some s B)) (sub (some t B) C) (edge a r b) (type b A)
    (select ?x (where (type ?x C)))

    (chain t r (inv r)) (sub A (some r B)) (type a A) (select ?x ?y (where (edge ?x t ?y)))

    (chain s r s) (sub A (some r (value s b))) (type a A) (edge c r a)
    (select ?x ?y (where (edge ?x s ?y)))

    (disjoint-properties r s) (sub A (or B (value r b))) (type a A) (edge a s b)
    (select ?x (where (type ?x B)))

    (asymmetric r) (sub A (some r B)) (closed B) (type a A) (type b B) (type c B) (edge b r a)
    (select ?x ?y (where (edge ?x r ?y)))

    (irreflexive r) (sub A (some r A)) (closed A) (type a A) (type b A)
    (select ?x ?y (where (edge ?x r ?y)))

    (reflexive r) (sub A (some s (and B (all r C)))) (type a A)
    (select ?x (where (edge ?x s ?y) (type ?y C)))

    (sub A (self r)) (subproperty r s) (sub (self s) B) (sub C (some t A)) (type a C) (edge b r b)
    (type c A) (select ?x (where (edge ?x t ?y) (type ?y B)))

    (no-edge a r b) (sub A (some r (one b c))) (type a A) (select ?x ?y (where (edge ?x r ?y)))

    (disjoint-union A B C) (type a A) (type a (not B)) (type b B) (select ?x (where (type ?x C)))

    (sub (min 2 r (top)) A) (edge a r b) (edge a r c) (edge d r c) (select ?x (where (type ?x A)))

    (sub (exactly 2 r (top)) A) (closed r) (edge a r b) (edge a r c) (edge d r c)
    (select ?x (where (type ?x A)))

    (sub A (min 2 r B)) (closed r) (type a A) (edge a r b) (edge a r c) (select ?x (where (type ?x B)))

    (sub A (min 2 r B)) (closed B) (type a A) (type b B) (type c B) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (max 2 r (top))) (sub A (some r B)) (type a A) (edge a r b) (edge a r c) (type b (not B))
    (select ?x (where (type ?x B)))

    (sub A (min 3 r B)) (sub (min 2 r (top)) C) (type a A) (select ?x (where (type ?x C)))

    (sub (max 1 r B) A) (closed r) (closed B) (edge a r b) (edge a r c) (edge d r c) (type b B) (type c B)
    (select ?x (where (type ?x A)))
""")

DATA = gadgets("""
    (sub (some u (integer (>= 2))) A) (edge a u 2) (edge b u 1) (select ?x (where (type ?x A)))

    (subproperty u v) (sub A (value u 1)) (type a A) (edge b u 2) (select ?x ?y (where (edge ?x v ?y)))

    (domain u B) (sub A (some u (integer))) (type a A) (select ?x (where (type ?x B)))

    (sub A (some u (integer (> 2)))) (sub (some u (integer (> 1))) B) (type a A)
    (select ?x (where (type ?x B)))

    (functional u) (sub A (or B (value u 1))) (type a A) (edge a u 2) (select ?x (where (type ?x B)))

    (range u (integer (<= 2))) (sub A (or B (some u (integer (> 2))))) (type a A)
    (select ?x (where (type ?x B)))

    (sub A (some u (integer))) (sub (some u (integer (< 2))) B) (sub (some u (integer (> 1))) B) (type a A)
    (select ?x (where (type ?x B)))

    (sub A (some u (one 1 2))) (no-edge a u 1) (type a A) (select ?x ?y (where (edge ?x u ?y)))

    (sub (all u (integer (< 3))) A) (closed u) (edge a u 2) (edge b u 3) (select ?x (where (type ?x A)))

    (sub (min 2 u (top)) A) (edge a u 1) (edge a u 2) (edge b u 1) (select ?x (where (type ?x A)))

    (sub (exactly 1 u (integer (> 1))) A) (closed u) (edge a u 1) (edge a u 2) (edge b u 2) (edge b u 3)
    (select ?x (where (type ?x A)))

    (subproperty u v) (closed v) (sub A (some u (integer (> 1)))) (type a A) (edge a v 1) (edge a v 3)
    (select ?x ?y (where (edge ?x u ?y)))

    (sub A (min 2 u (integer (>= 1) (<= 2)))) (sub (value u 2) B) (type a A)
    (select ?x (where (type ?x B)))

    (functional u) (sub (all u (integer (> 0))) A) (edge a u 1) (select ?x (where (type ?x A)))

    (sub A (some r (value u 1))) (type a A) (select ?x (where (edge ?x r ?y) (edge ?y u 1)))

    (key A u) (type a A) (type b A) (edge a u 1) (edge b u 1) (type a B) (select ?x (where (type ?x B)))
""")

# Matches among unnamed elements, and cycles that only a wrongly folded model would have.
CYCLIC = gadgets("""
    (sub A (some r B)) (type a A) (type b A) (select ?x ?y (where (edge ?x r ?z) (edge ?y r ?z)))

    (sub A (some r B)) (subproperty r s) (type a A) (select ?x (where (edge ?x r ?y) (edge ?x s ?y)))

    (sub A (some r B)) (sub A (some s B)) (sub C (some t B)) (subproperty t r) (subproperty t s)
    (type a A) (type b C) (select ?x (where (edge ?x r ?y) (edge ?x s ?y)))

    (sub A (some r B)) (sub B (some s C)) (type a A)
    (select ?x (where (edge ?x r ?y) (edge ?x r ?z) (edge ?y s ?w) (edge ?z s ?w)))

    (sub A (some r A)) (type a A) (edge b r c) (edge c r b)
    (select ?x (where (edge ?x r ?y) (edge ?y r ?z) (edge ?z r ?y)))

    (sub A (some r B)) (sub B (some s C)) (type a A) (select (where (edge ?y s ?z) (type ?z C)))

    (sub A (some r B)) (type a A) (type b C) (select ?x (where (type ?x C) (type ?y B)))

    (sub A (some r B)) (subproperty r (inv s)) (type a A) (select ?x (where (edge ?x r ?y) (edge ?y s ?x)))

    (sub A (some r B)) (type a A) (edge b s a) (edge c s a)
    (select ?x ?y (where (edge ?x s ?z) (edge ?z r ?w) (edge ?v r ?w) (edge ?y s ?v)))

    (sub A (some r A)) (sub (some r (some r A)) B) (type a A)
    (select (where (edge ?x r ?y) (edge ?z r ?y) (type ?z B) (edge ?w r ?x)))

    (sub A (or B C)) (type a A) (type b B) (select ?x (where (type ?x B)) (where (type ?x C)))

    (sub A (or (some r B) (some s B))) (type a A)
    (select ?x (where (edge ?x r ?y)) (where (edge ?x s ?z) (type ?z B)))

    (sub A (some r (or B C))) (type a A) (select (where (type ?y B)) (where (edge ?x r ?z) (type ?z C)))

    (sub (top) (or A B)) (edge a r b) (edge b r c) (edge c r a)
    (select (where (edge ?x r ?y) (type ?x A) (type ?y A)) (where (edge ?x r ?y) (type ?x B) (type ?y B)))

    (sub A (or B C)) (type b A) (type a B) (type c C) (edge a r b) (edge b r c) (edge d s a) (edge d s b)
    (edge d s c) (select ?x (where (edge ?x s ?y) (edge ?x s ?z) (edge ?y r ?z) (type ?y B) (type ?z C)))

    (sub A (or B (some r C))) (sub B (some s C)) (subproperty s r) (type a A) (type b A)
    (select ?x ?y (where (edge ?x r ?z) (edge ?y r ?z) (type ?z C)))
""")

# Existential variables that join names through a closure or a nominal.
JOINED = gadgets("""
    (sub A (some r B)) (closed B) (type a A) (type b A) (type c B)
    (select ?x ?y (where (edge ?x r ?z) (edge ?y r ?z)))

    (sub A (some r B)) (closed B) (type a A) (type b B) (type c B) (edge b s d) (edge c s d)
    (select ?x ?y (where (edge ?x r ?z) (edge ?z s ?y)))

    (sub A (some r B)) (sub B (some s C)) (closed s) (type a A) (type b A) (edge c s d)
    (select ?x ?y (where (edge ?x r ?z) (edge ?y r ?z)))

    (sub A (some r (one c d))) (type a A) (edge c s b) (edge d s b)
    (select ?x ?y (where (edge ?x r ?z) (edge ?z s ?y)))

    (sub A (some r (some s B))) (closed B) (type a A) (type b B)
    (select ?x ?y (where (edge ?x r ?z) (edge ?z s ?y)))

    (sub A (some r B)) (sub B (value s b)) (type a A) (edge b t a)
    (select (where (edge ?x r ?y) (edge ?y s ?z) (edge ?z t ?x)))
""")

UNIVERSAL = gadgets("""
    (universal r) (sub (and A (some r B)) C) (type a A) (type b B) (select ?x (where (type ?x C)))

    (universal r) (sub (some r B) C) (sub A (some s B)) (type a A) (type b D) (select ?x (where (type ?x C)))

    (universal r) (sub A (all r B)) (sub (some s B) C) (sub D (some s (top))) (type a A) (type b D)
    (select ?x (where (type ?x C)))

    (universal r) (sub A (or B (all r C))) (disjoint C D) (type a A) (type b D)
    (select ?x (where (type ?x B)))

    (universal r) (subproperty r s) (type a A) (type b B) (select ?x ?y (where (edge ?x s ?y)))

    (universal r) (sub A (some r B)) (closed B) (type a A) (type b B)
    (select ?x (where (edge ?x r ?y) (type ?y B)))
""")

# Names that are forced together through something unnamed, or through a class with one member.
MERGES = gadgets("""
    (equivalent A (one a)) (type b A) (edge b r c) (select ?x ?y (where (edge ?x r ?y)))

    (equivalent A (one a)) (range r A) (edge c r b) (type b B) (select ?x (where (type ?x B)))

    (functional s) (sub A (some r (and (value s b) (value s c)))) (type a A) (type b B)
    (select ?x (where (type ?x B)))

    (functional s) (sub A (some r (value s b))) (sub A (all r (value s c))) (type a A) (type b B)
    (select ?x (where (type ?x B)))

    (equivalent A (one a)) (sub B (some r (all (inv r) A))) (type b B) (select ?x (where (type ?x B)))
""")
