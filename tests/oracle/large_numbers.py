"""Cases with numbers too large for a search, whose answers follow from arithmetic.

Each family takes two numbers and a small offset from the limit at which its inference sets in. It gives
the text of a case, and its rows as words of one letter a column, or None for no model.
"""

from dataclasses import replace
from random import Random

from .case import parse_case

IN_D = "(select ?x (where (type ?x D)))"


def overlap(m, n, offset):
    text = f"""(sub A (and (min {m} r B) (min {n} r C) (max {m + n + offset} r (top)))) (type a A)
        (select ?x (where (edge ?x r ?y) (type ?y B) (type ?y C)))"""
    return text, "a" if offset < 0 else ""


def sum_of_disjoint_classes(m, n, offset):
    text = f"""(sub A (and (min {m} r B) (min {n} r C))) (disjoint B C) (type a A)
        (sub (min {m + n + offset} r (top)) D) {IN_D}"""
    return text, "a" if offset <= 0 else ""


def sum_of_subproperties(m, n, offset):
    text = f"""(subproperty s r) (subproperty t r) (disjoint-properties s t) (type a (some q A))
        (sub A (and (min {m} s (top)) (min {n} t (top)) (max {m + n + offset} r (top))))
        (select ?x (where (edge ?x q ?y) (edge ?y r ?z)))"""
    return text, None if offset < 0 else "a"


def named_neighbour(m, n, offset):
    text = f"""(sub A (and (min {m} r D) (max {m + n + offset} r (top)) (min {n} r B))) (disjoint B D)
        (type a A) (edge a r b) (type b (not B)) {IN_D}"""
    return text, None if offset < 0 else "" if offset else "b"


def parent(m, _, offset):
    text = f"""(sub A (some r B)) (type a A)
        (sub B (and (min {m} (inv r) D) (max {m + abs(offset)} (inv r) (top)))) {IN_D}"""
    return text, "" if offset else "a"


def either_class(m, n, offset):
    text = f"""(sub A (min {m + n + offset} r (or B C))) (sub (min {m} r B) D) (sub (min {n + 1} r C) D)
        (type a A) {IN_D}"""
    return text, "a" if offset >= 0 else ""


def counted_by_a_name(m, n, offset):
    text = f"""(sub B (value r b)) (type b (max {m + n + offset} (inv r) (top)))
        (type a (min {m} s (and B C))) (type c (min {n} t B))
        (select ?x (where (edge ?x t ?y) (type ?y C)))"""
    return text, "c" if offset < 0 else ""


def product_counted_by_a_name(m, _, offset):
    text = f"""(sub A (min 2 s B)) (sub B (min {m} t C)) (inverse-functional t) (sub C (value r b))
        (type b (max {2 * m + offset} (inv r) (top))) (type a (or A D)) {IN_D}"""
    return text, "a" if offset < 0 else ""


def closed_class(m, _, offset):
    text = f"""(closed B) (type b B) (type c B) (sub A (min {m + 2 + offset} r (top))) (type a A)
        (sub A (max {m} r (not B))) (select ?x ?y (where (edge ?x r ?y)))"""
    return text, None if offset > 0 else "" if offset else "ab ac"


def all_values(m, n, offset):
    text = f"""(sub A (min {m + 1 + offset} u (integer (>= {n}) (<= {m + n})))) (sub (value u {n + 1}) D)
        (type a A) {IN_D}"""
    return text, None if offset > 0 else "" if offset else "a"


def shared_values(m, n, offset):
    values = f"(integer (> 0) (<= {m + n + offset}))"
    text = f"""(disjoint-properties u v) (sub A (and (min {m} u {values}) (min {n} v {values})))
        (type a (or D (some r A))) {IN_D}"""
    return text, "a" if offset < 0 else ""


FAMILIES = (
    *(overlap, sum_of_disjoint_classes, sum_of_subproperties, named_neighbour, parent, either_class),
    *(counted_by_a_name, product_counted_by_a_name, closed_class, all_values, shared_values),
)


def family_case(family, m, n, offset):
    text, rows = family(m, n, offset)
    case = parse_case(text)
    names = tuple(case.individuals)
    case = replace(case, facts=case.facts + (("different", *names),) * (len(names) > 1), declared=names)
    return case, None if rows is None else set(map(tuple, rows.split()))


def large_case(seed):
    """A case and its certain answers."""
    random = Random(f"dl-large {seed}")
    most = random.choice((12, 40, 300))
    m, n = random.randint(7, most), random.randint(7, most)
    return family_case(FAMILIES[seed % len(FAMILIES)], m, n, random.choice((-1, 0, 0, 1)))
