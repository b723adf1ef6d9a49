"""Templates of cases whose answers hang on the parts of OWL 2 DL beyond SHOI.

`[x|y|z]` is one of the alternatives, which may be empty. `#` is one number for the whole template, and `#+1`
the next. Most choices lead to the inference, and the others to near misses.
"""

import re

from .case import parse_case


def templates(text):
    return tuple(text.split("\n\n"))


def instantiate(template, random):
    number = random.choice((1, 2, 2, 3))
    text = re.sub(r"\[(.*?)\]", lambda found: random.choice(found[1].split("|")), template, flags=re.S)
    return parse_case(re.sub(r"#([+-]\d)?", lambda found: str(number + int(found[1] or 0)), text))


# One maximum, for which names, the parent, a loop and witnesses compete.
COUNTING = templates("""
    (sub A (min # r B)) (sub A (max [#|#|#|#+1] r (top))) [(sub A (some r C))|] (type a A) (edge a r b)
    (select ?x (where (type ?x B)))

    (sub A (and (min # r B) (min # r C))) (sub A (max [#|#+1|#+1] r [(top)|(or B C)])) (type a A)
    (select ?x (where (edge ?x r ?y) (type ?y B) (type ?y C)))

    (sub A (some r B)) (sub B (and (min # (inv r) C) (max [#|#|#+1] (inv r) (top)))) (type a A)
    (select ?x (where (type ?x C)))

    (sub A (some r (and B (self r)))) (sub B (and (max 2 (inv r) (top)) (some (inv r) C))) (disjoint B C)
    [(disjoint A B)|(type a (not B))|] (type a A) (select ?x (where (type ?x C)))

    (sub A (and (self r) (max #+1 r (top)) (min #+1 r B))) (type a A) [(edge a r b)|]
    (select ?x (where (type ?x B)))

    (sub A (some s (and B (value r b) [(self r)|(value r c)]))) (subproperty s (inv r))
    (sub B (and (max 3 r (top)) (min [3|3|2] r C))) (type a A) (select ?x (where (type ?x C)))

    (subproperty s r) (subproperty t r) (sub A (and (min # s B) (some t C) (max # r (top)))) (type a A)
    [(edge a t b)|(edge a r b)] [(select ?x ?y (where (edge ?x s ?y)))|(select ?x (where (type ?x B)))]

    (subproperty s r) (subproperty t r) [(disjoint-properties s t)|(disjoint B C)|]
    (sub A (and (min # s B) (some t C))) (sub (min #+1 r (top)) D) (type a A) (select ?x (where (type ?x D)))

    (sub A (min #+1 r (top))) (sub A (max # r B)) (sub (some r (not B)) C) (type a A) [(edge a r b)|]
    (select ?x (where (type ?x C)))

    (sub A (min [#+1|#+2] r (or B C))) (sub (min # r B) D) (sub (min 2 r C) D) (type a A)
    (select ?x (where (type ?x D)))

    (sub A (max 2 r B)) (type a A) (edge a r b) (edge a r c) (type b B) [(type c B)|(type c (or B C))]
    (sub A (some r (and B C))) (type b (not C)) (select ?x (where (type ?x C)))

    (sub A (exactly #+1 r (top))) (sub A (exactly # r B)) (type a A) (edge a r b) (edge a r c)
    (type b (not B)) (select ?x (where (type ?x B)))

    (sub A (some r (some s B))) (sub B (max 1 (inv s) (top))) (sub B (some (inv s) (all (inv r) C)))
    (type a A) (select ?x (where (type ?x C)))

    (sub A (some r (and (some s B) (some s C) (some s D) (max 2 s (top))))) (disjoint B C) [(disjoint B D)|]
    (type a A) (select ?x (where (edge ?x r ?y) (edge ?y s ?z) (type ?z C) (type ?z D)))
""")

FUNCTIONAL = templates("""
    (functional r) (sub A (some s (and (some r B) (some r C)))) (sub (and B C) D) (type a A)
    (select ?x (where (edge ?x s ?y) (edge ?y r ?z) (type ?z D)))

    (functional r) (sub A (some (inv r) B)) (sub B (some r [C|(and C (some s D))])) (type a A)
    (select ?x (where (type ?x C)))

    (functional r) (subproperty s r) (subproperty t r) (sub A (some (inv s) (some t B))) (type a A)
    [(select ?x (where (type ?x B)))|(select ?x (where (edge ?y t ?x)))]

    (functional r) (sub A (some s (and (value r b) (some r B)))) (type a A) (select ?x (where (type ?x B)))

    (functional r) [(symmetric r)|(inverse-functional r)] (sub A (some r (some [r|(inv r)] B))) (type a A)
    (select ?x (where (type ?x B)))

    (functional r) (subproperty s r) (sub A (and (self r) (some s B))) (type a A)
    [(select ?x (where (edge ?x s ?x)))|(select ?x (where (type ?x B)))]

    (functional r) (inverse-functional s) (subproperty t r) (subproperty t s) (type a A) (edge a r b)
    (sub A (some t (some (inv s) B))) (select ?x (where (type ?x B)))

    (functional r) (sub A (or (some r B) (some r C))) (sub (or B C) (some r D)) (type a A) (edge a r b)
    (edge b r c) (select ?x (where (type ?x D)))
""")

# Unnamed things that a name counts.
NOMINALS = templates("""
    (sub B (value r b)) (type b (max 1 (inv r) [(top)|B])) (sub A (some s (and B C))) (type a A) (type c B)
    [(select ?x (where (type ?x C)))|(select ?x ?y (where (edge ?x s ?y)))]

    (sub B (value r b)) (type b (max [#|#|#+1] (inv r) (top))) (type a (min # s (and B C)))
    (type c (some t B)) (select ?x (where (edge ?x t ?y) (type ?y C)))

    (sub B (value r b)) (inverse-functional r) (sub A (some s (and B C))) (sub D (some t B)) (type a A)
    (type c D) (sub C (all (inv t) E)) (select ?x (where (type ?x E)))

    (sub (top) (value r a)) (type a (max #+2 (inv r) (top))) (type b (min [#+2|#+2|#+1] s B))
    [(select ?x (where (type ?x B)))|(select ?x ?y (where (edge ?x s ?y)))]

    (sub A (and (some s A) (value r b))) (type b (max #+1 (inv r) A)) (inverse-functional s) (type a A)
    (select ?x (where (edge ?y s ?x) (type ?y A)))

    (sub A (and (some s A) (value r b))) (type b (max # (inv r) A)) (transitive s) (type a A)
    [(symmetric s)|(inverse s t)|] (select ?x (where (edge ?x s ?x)))

    (sub B (some r (one b c))) (sub (one b c) (max 1 (inv r) (top))) (sub A (min 2 s B)) (type a A)
    [(edge d r b)|(sub B (all r C))] (select ?x (where (type ?x B)) (where (type ?x C)))

    (sub C (some r B)) (sub B (value s b)) (type b (max 1 (inv s) B)) (sub B (max # (inv r) (top)))
    (type a (min # t (and C D))) (type c C) (select ?x (where (type ?x D)))

    (sub A (min # r (one b c d))) (type a A) (type b (not B)) (sub A (max [1|#-1] r (not B)))
    [(select ?x ?y (where (edge ?x r ?y)))|(select ?x (where (edge ?x r ?y) (type ?y B)))]

    (sub A (some s (and B (value r b)))) (sub A (some s (and C (value r b)))) (disjoint B C) (type a A)
    (sub (min [2|2|3] (inv r) (top)) D) [(edge c r b)|] (select ?x (where (type ?x D)))

    (sub A (and (min 2 s A) (value r b))) (inverse-functional s) (type b (max [2|2|3] (inv r) (top)))
    (type a (or A B)) (select ?x (where (type ?x B)))
""")

# Where finite models alone would give too many rows, or none exists.
INFINITE = templates("""
    (sub A (some r A)) (inverse-functional r) (type a A) (type a (all (inv r) (bottom)))
    (sub A (or B [C|(one b)])) (select ?x (where (edge ?x r ?y) (type ?y A)))

    (sub A (some r A)) (sub A (max 1 (inv r) [(top)|A])) (type a A) (sub (some (inv r) A) B) [(edge a r b)|]
    (select ?x (where (type ?x B)))

    (sub A (min 2 r A)) (sub A (max [1|1|2] (inv r) (top))) (type a (or A B)) (type b (or A C)) (sub C B)
    (select ?x (where (type ?x B)))

    (sub A (some r A)) (inverse-functional r) (type a (or B (and A (all (inv r) (not A)))))
    [(sub A (value s b)) (type b (max #+1 (inv s) (top)))|(sub A (value s b))|(sub A (one a b c))]
    (select ?x (where (type ?x B)))

    (sub A (some r B)) (sub B (some s A)) (inverse-functional r) (inverse-functional s) (type a A)
    (subproperty r t) (subproperty s t) (transitive t) (select ?x (where (edge ?x t ?x)))
""")

CHAINS = templates("""
    (chain t r [s|s s]) (sub A (some r B)) (sub B [(value s b)|(some s (value s b))]) (type a A) (edge b s c)
    (select ?x ?y (where (edge ?x t ?y)))

    (chain t r [(inv r)|s (inv r)|s (inv s) (inv r)]) (sub A (some r (and (some s B) [(self s)|B])))
    (type a A) (select ?x (where (edge ?x t ?x)))

    (chain t s r (inv r) [s|(inv s)]) (sub A (some r B)) (type b A) (edge a s b) (edge b s c)
    (select ?x ?y (where (edge ?x t ?y)))

    (chain s r (inv r)) (chain t [q s|s q|q s q]) (sub A (some r B)) (type b A) (edge a q b) (edge b q c)
    (select ?x ?y (where (edge ?x t ?y)))

    (chain s r (inv r)) (chain t q s (inv q)) (sub A (some q (some r B))) (sub C (all t D)) (type a A)
    (type a C) (select ?x (where (type ?x D)))

    [(chain t t r) (sub A (some s (some r (value r b))))|(chain t r t) (sub A (some r (some r (value s b))))]
    (subproperty s t) (type a A) (edge b r c) (edge d r a) (select ?x ?y (where (edge ?x t ?y)))

    (chain t r s) (transitive t) (sub A (some r (some s B))) (sub B (some r (value s b))) (type a A)
    (sub (value t b) C) (select ?x (where (type ?x C)))

    (chain t r (inv r)) (sub A (some s (value r b))) (sub B (some s (and C (value r b)))) (type a A)
    (type c B) (select ?x (where (edge ?x s ?y) (edge ?y t ?z) (type ?z C)))

    (chain t r s (inv r)) (sub A (some r B)) (sub B (value q b)) (chain s q (inv q)) (type a A) (type c A)
    (select ?x ?y (where (edge ?x t ?y)))

    (chain t r s) (sub A (or (some r (some s B)) (some t C))) (sub C B) (sub (some t B) D) (type a A)
    (select ?x (where (type ?x D)))

    (chain t r s) (functional r) (sub A (and (some r B) (some r (value s b)))) (sub B (some s C)) (type a A)
    [(edge a r c)|] [(range t D)|(domain t D)] (select ?x (where (type ?x D)))

    (chain t r s) (closed t) (sub A (some r (some s B))) (type a A) (edge a t b) [(edge a t c)|]
    (select ?x (where (type ?x B)))

    (chain t r r) (transitive r) (sub A (some r B)) (sub B (some r [B|(one a)])) (type a A)
    (sub C (all (inv t) D)) (sub B C) (select ?x (where (type ?x D)))

    (chain t r s) (no-edge a t b) (sub A (some r (some s (one b c)))) (type a A)
    (select ?x ?y (where (edge ?x t ?y)))
""")

LOOPS = templates("""
    (reflexive r) (sub A (some s (all r B))) (type a A) (select ?x (where (edge ?x s ?y) (type ?y B)))

    (reflexive r) (sub A (max 1 r (top))) (sub A (some [r|(inv r)|r] B)) (type a A)
    (select ?x (where (type ?x B)))

    (reflexive s) (chain t r s [(inv r)|q]) (sub A (some r (value q b))) (type a A)
    (select ?x ?y (where (edge ?x t ?y)))

    (sub A (some r (self s))) (subproperty s [t|(inv t)]) (sub (self t) B) (sub (some r B) C) (type a A)
    (select ?x (where (type ?x C)))

    [(irreflexive r)|(asymmetric r)] (sub A (some r (one a b))) (type a A)
    (select ?x ?y (where (edge ?x r ?y)))

    (asymmetric r) (sub A (some r B)) (sub B (and (some r C) (max 1 s (top)))) (subproperty r [s|(inv s)])
    (symmetric s) (type a (or A D)) (select ?x (where (type ?x D)))

    (asymmetric r) (subproperty s r) (sub A (some s (or B (value r a)))) (type a A)
    (select ?x (where (edge ?x r ?y) (type ?y B)))

    (disjoint-properties s t) (subproperty s r) (subproperty t r) (functional r) (type a (or A B))
    (sub A (some q (and (some s C) (some t D)))) (select ?x (where (type ?x B)))

    (disjoint-properties r s) (sub A (some t (and (value r b) (some s (one b c))))) (type a A) (range s B)
    (select ?x (where (type ?x B)))

    (irreflexive r) (sub A (some r B)) (sub (min 2 s B) C) (subproperty r s) (sub A (and B (self s)))
    (type a A) (select ?x (where (type ?x C)))

    (sub A (some r A)) (sub A (value s b)) (type b (max 1 (inv s) (top))) (sub (self r) B)
    (type a (some t A)) (select ?x (where (edge ?x t ?y) (type ?y B)))
""")

KEYS = templates("""
    (key A r) (type a A) (type b (or A B)) (edge a r c) [(edge b r c)|(type b (value r c))|(edge b s c)]
    (select ?x (where (type ?x B)))

    (key A r) (type a A) (type b A) (edge a r c) (sub A (some r (one c d)))
    (select ?x ?y (where (edge ?x r ?y)))

    (key A r) (sub A (some r B)) (sub B (value s c)) (inverse-functional s) (type a A) (type b (or A C))
    [(edge d s c)|] (select ?x (where (type ?x C)))

    (key A r) (sub A (value r c)) (type a A) (type b (some s (and A B))) [(sub A (one a b d))|]
    (select ?x (where (type ?x B)))

    (key A u) (sub A (some u (one 1 2))) (type a A) (type b A) [(edge a u 1)|(type c (or A B))]
    [(select ?x ?y (where (edge ?x u ?y)))|(select ?x (where (type ?x B)))]

    (key A t [u|]) (chain t r s) (sub A (some r (value s c))) (type a A) (type b (or A B)) (edge a u 1)
    (edge b u [1|1|2]) (select ?x (where (type ?x B)))
""")

EVERYWHERE = templates("""
    (sub A (some anywhere B)) (sub B (value r b)) (range r C) (type a A) (select ?x (where (type ?x C)))

    (sub (some anywhere B) C) (sub A (some r (min # s B))) (type a A) (type b D)
    (select ?x (where (type ?x C)))

    (sub A (some r (all anywhere [B|(or B C)]))) (type a A) (type b (not C)) (select ?x (where (type ?x B)))

    (sub A (or B (all anywhere (max # r (top))))) (type a A) (type b (some s (min [#+1|#+1|#] r C)))
    (select ?x (where (type ?x B)))

    (universal t) (chain s r t) (sub A (some r B)) (type a A) (type b C)
    (select ?x ?y (where (edge ?x s ?y)))
""")

VALUES = templates("""
    (sub A (min [#+1|#+1|#] u (integer (>= 0) (<= #)))) (sub (value u 1) B) (type a A)
    [(select ?x (where (type ?x B)))|(select ?x ?y (where (edge ?x u ?y)))]

    (sub A (some r (min #+1 u (top)))) (range u (integer (> 0) (<= [#|#|#+1]))) (type a (or A B))
    (select ?x (where (type ?x B)))

    (disjoint-properties u v) (sub A (and (some u (one 1 2)) (some v (one 1 2)))) (type a A) (edge a u 1)
    (select ?x ?y (where (edge ?x v ?y)))

    (disjoint-properties u v) (sub A (and (min # u (top)) (min 2 v (top)))) (type a (or B (some r A)))
    (range u (integer (>= 0) (<= #))) (range v (integer (>= 0) (<= [#|#|#+1])))
    (select ?x (where (type ?x B)))

    (functional u) (sub A (some r (and (some u (integer (>= 2))) (some u (integer (<= [2|2|3]))))))
    (sub (value u 2) B) (type a A) (select ?x (where (edge ?x r ?y) (type ?y B)))

    (functional w) (subproperty u w) (subproperty v w) (sub A (some u (top))) (type a A) (edge a v 2)
    (select ?x ?y (where (edge ?x u ?y)))

    (sub A (and (min 2 u (one 0 1 2)) (min 2 u (one [1 2 3|2 3 4|3 4 5])))) (sub (min [3|3|4] u (top)) B)
    (type a A) (select ?x (where (type ?x B)))

    (sub A (and (max # u (top)) (min # u (integer (> 1))))) (sub (all u (integer (> 0))) B) (type a A)
    [(edge a u 3)|] (select ?x (where (type ?x B)))

    (range u (one 1 2)) (sub (max [2|2|1] u (top)) B) (sub A (some r (top))) (type a A)
    (select ?x (where (edge ?x r ?y) (type ?y B)))
""")

CLOSED = templates("""
    (sub A (min [2|2|1] r B)) (closed B) (type a A) (type b B) (type c B)
    (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some s (some r B))) (inverse-functional r) (closed B) (type a A) (type b B) (edge c r b)
    (select ?x ?y (where (edge ?x s ?y)))

    (sub A (min 2 s C)) (sub C (some r B)) (sub B (max 1 (inv r) (top))) (closed B) (type b B) (type c B)
    [(type d B)|] (type a A) (edge d r b) (select ?x (where (type ?x C)))

    (subproperty r s) (closed s) (edge a s b) (edge a s c) (sub A (min [2|2|1] r B)) (type a A)
    (select ?x (where (type ?x B)))

    (closed r) (edge a r b) (edge a r c) (edge d r b) (sub (max 1 r (top)) B) (sub A (some s (not B)))
    (type b A) (select ?x ?y (where (edge ?x s ?y)))

    (closed B [entailed|]) (sub A (some r (or B C))) (functional r) (type a A) (edge a r b) (type c B)
    (select ?x (where (type ?x C)))

    (closed u) (edge a u 1) (edge a u 2) (edge b u 1) (sub A (some r (min 2 u (top)))) (type c A)
    (select ?x ?y (where (edge ?x r ?y)))
""")

# For cases without unique names.
EQUALITY = templates("""
    (sub A (max 2 r (top))) (type a A) (edge a r b) (edge a r c) (edge a r d) (different b c)
    [(different b d)|(type b B) (type c B)] [(select ?x ?y (where (same ?x ?y)))|
    (select ?x (where (type ?x B)))]

    (type a (one b c)) (type b B) [(type c B)|(type a (not B))] (edge c r d)
    [(select ?x (where (type ?x B)))|(select ?x ?y (where (same ?x ?y)))]

    (type a B) [(type a (one b c))|(type a (one b c d))|(closed C) (type b C) (type c C) (sub B C)|
    (closed r) (edge b r d) (edge c r d) (sub B (some r (top)))] [(type e B) (different a e)|]
    [(select ?x (where (type ?x B)))|(select ?x ?y (where (different ?x ?y)))]

    (functional r) (edge a r b) (edge c r d) [(different b d)|(type b B) (type d (not B))]
    (select ?x ?y (where (different ?x ?y)))

    (sub A (min 2 r (one b c))) (type a (some s A)) (select ?x ?y (where (different ?x ?y)))

    [(irreflexive r)|(asymmetric r)|(disjoint-properties r s) (edge a s c)] (edge a r b) (edge b r c)
    (select ?x ?y (where (different ?x ?y)))

    (closed B) (type b B) [(type c B)|] (range r B) (edge a r d) [(different c d)|]
    (select ?x ?y (where (same ?x ?y)))

    (closed r) (edge a r b) (edge c r d) (type a (some r B)) (type b (not B))
    [(select ?x ?y (where (same ?x ?y)))|(select ?x ?y (where (edge ?x r ?y)))]

    (key A [r|u|r u]) (type a A) (type b (or A C)) (sub C A) (edge a r c) (edge b r [c|c|d]) (edge a u 1)
    (edge b u 1) (select ?x ?y (where (same ?x ?y)))

    (key A r) (type a A) (type b A) (edge a r c) (edge b r d) (different a b)
    (select ?x ?y (where (different ?x ?y)))

    (functional s) (sub A (or B C)) (sub (or B C) (some r (and (value s b) (value s c)))) (type a A)
    (select ?x ?y (where (same ?x ?y)))

    (sub B (value r d)) (type d (max [1|2|2] (inv r) (top))) (type a B) (type b B) (type c B) (different a b)
    (type a C) (type b C) [(select ?x (where (type ?x C)))|(select ?x ?y (where (same ?x ?y)))]

    (functional u) (edge a u 1) [(edge b u 2)|(type b (some u (integer (> 1))))] (type c (one a b))
    (edge c u 1) [(select ?x ?y (where (same ?x ?y)))|(select ?x ?y (where (different ?x ?y)))]

    (same a b) (functional r) (edge a r c) (type b (some r (one d))) (chain t r s) (edge d s a)
    [(select ?x ?y (where (same ?x ?y)))|(select ?x ?y (where (edge ?x t ?y)))]
""")

# Queries with forks and cycles of existential variables.
FORKS = templates("""
    (functional r) (subproperty s r) (subproperty t r) (sub A (and (some s B) (some t C))) (type a A)
    (select ?x (where (edge ?x s ?y) (edge ?x t ?y)))

    (sub B (value r b)) (type b (max [1|1|2] (inv r) (top))) (sub A (some s B)) (type a A) (type c A)
    (select ?x ?y (where (edge ?x s ?z) (edge ?y s ?z)))

    (sub B (value r b)) (type b (max #+1 (inv r) (top))) (sub A (min # s B)) (type a A) (type c A)
    (select ?x ?y (where (edge ?x s ?z) (edge ?y s ?z)))

    (chain t r s) (sub A (some r (some s B))) (type a A)
    (select ?x (where (edge ?x r ?y) (edge ?y s ?z) (edge ?x t ?z)))

    (sub A (some r [(self s)|B])) (sub B (or (self s) [(self t)|C])) (subproperty t s) (type a A)
    (select ?x (where (edge ?x r ?y) (edge ?y s ?y)))

    (sub A (and (some s A) (value r b))) (type b (max [1|2|2|3] (inv r) A)) (type a A)
    (select (where (edge ?y s ?z) (edge ?z s ?y)))

    (subproperty s r) (subproperty t r) (sub A (and (min # s B) (min 2 t C) (max [#+1|#+1|#+2] r (top))))
    (type a (some q A)) (select ?x (where (edge ?x q ?y) (edge ?y s ?z) (edge ?y t ?z)))

    (chain t r (inv r)) (sub A (some s (some r B))) (type a A)
    (select ?x (where (edge ?x s ?y) (edge ?y t ?z) (edge ?z t ?y)))
""")
