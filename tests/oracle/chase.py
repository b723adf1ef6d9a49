"""Forward chaining with the rule-like part of a case: the Horn chase, and the merging of names."""

from collections import defaultdict
from itertools import combinations, product

from .terms import (
    BUILT_INS,
    DATA_PROPERTIES,
    inclusions,
    instances,
    inverse,
    is_variable,
    property_of,
    role_inclusions,
    scope_parts,
    show,
    tags,
)

SUFFICIENT_DEPTH = 7
HORN_TAGS = {
    *("type", "edge", "top", "bottom", "not", "and", "or", "some", "all", "inv", "value", "self"),
    *(
        "sub",
        "equivalent",
        "disjoint",
        "domain",
        "range",
        "subproperty",
        "inverse",
        "symmetric",
        "transitive",
    ),
}


def one_member_class(axiom):
    match axiom:
        case ("equivalent", str(name), ("one", member)) | ("equivalent", ("one", member), str(name)):
            return name, member
    return None


def scoped_properties(case):
    """The predicates that have a scope, and the properties below them."""
    found = {property_of(scope_parts(scope)[0]) for scope in case.scopes}
    links = [(path[0], sup) for each in case.axioms for path, sup in role_inclusions(each) if len(path) == 1]
    while more := {property_of(sub) for sub, sup in links if property_of(sup) in found} - found:
        found |= more
    return found


class Chase:
    """What the rules derive, with unnamed elements down to `depth` steps from a name.

    Closures are ignored. What is not rule-like is left out and listed in `skipped`, so all that is derived
    is certain. Equalities are collected in `equal`, not applied.
    """

    def __init__(self, case, depth):
        self.case = case
        self.limit = depth
        self.checked = case.closed | scoped_properties(case)  # on these, a class's max-1 merges nothing
        self.named = set(case.individuals)
        self.depth = dict.fromkeys(case.individuals, 0)
        self.members = defaultdict(set)
        self.successors = defaultdict(lambda: defaultdict(set))
        self.equal = {fact[1:] for fact in case.facts if fact[0] == "same"}
        self.skipped = set()
        self.clash = False
        for fact in case.facts:
            if fact[0] == "edge":
                self.link(*fact[1:])
        # Witnesses wait for the other rules, which may supply one.
        while self.round(invent=False) or self.round(invent=True):
            pass

    def round(self, invent):
        self.grew = False
        self.invent = invent
        for fact in self.case.facts:
            if fact[0] == "type":
                self.impose(fact[2], {fact[1]})
        for axiom in self.case.axioms:
            for sub, sup in inclusions(axiom):
                # Unlike a max-1 restriction, functionality merges on a closed property too.
                if axiom[0] in ("functional", "inverse-functional"):
                    self.equate_successors(set(self.depth), *sup[2:])
                else:
                    self.impose(sup, self.extension(sub))
            for path, sup in role_inclusions(axiom):
                for start, end in [(x, y) for x in self.depth for y in self.follow({x}, *path)]:
                    self.link(start, sup, end)
            if defined := one_member_class(axiom):
                name, member = defined
                self.equal.update((member, other) for other in self.extension(name) & self.named)
            if axiom[0] == "key":
                self.apply_key(*axiom[1:])
            if axiom[0] == "rule":
                self.apply_rule(axiom)
        return self.grew

    def follow(self, elements, *path):
        for role in path:
            successors = self.successors[role]
            elements = {y for x in elements for y in successors.get(x, ())}
        return elements

    def link(self, subject, role, target):
        if target not in self.successors[role][subject]:
            self.successors[role][subject].add(target)
            self.successors[inverse(role)][target].add(subject)
            self.grew = True

    def extension(self, concept):
        """The elements known to be in a class."""
        match concept:
            case str():
                return self.members[concept]
            case ("top",):
                return set(self.depth)
            case ("one", *names):
                return set(names)
            case ("and", *operands):
                return set.intersection(*map(self.extension, operands))
            case ("or", *operands):
                return set.union(*map(self.extension, operands))
            case ("some", role, ("top",)):
                return {x for x, targets in self.successors[role].items() if targets}
            case ("some", role, filler):
                return self.follow(self.extension(filler), inverse(role))
            case ("value", role, target):
                return self.follow({target}, inverse(role))
            case ("self", role):
                return {x for x, targets in self.successors[role].items() if x in targets}
        self.skipped.add(concept)
        return set()

    def impose(self, concept, elements):
        """Put elements in a class."""
        match concept:
            case str():
                self.grew |= not elements <= self.members[concept]
                self.members[concept] |= elements
            case ("top",):
                pass
            case ("bottom",):
                self.clash |= bool(elements)
            case ("not", operand):
                self.clash |= bool(elements & self.extension(operand))
            case ("and", *operands):
                for operand in operands:
                    self.impose(operand, elements)
            case ("all", role, filler):
                self.impose(filler, self.follow(elements, role))
            case ("value", role, target):
                for element in list(elements):
                    self.link(element, role, target)
            case ("self", role):
                for element in list(elements):
                    self.link(element, role, element)
            case ("some", role, filler) if role not in DATA_PROPERTIES:
                self.impose_existential(role, filler, elements)
            case ("max" | "exactly", 1, role, filler) if property_of(role) not in self.checked:
                self.skipped.add(concept)
                self.equate_successors(elements, role, filler)
            case _:
                self.skipped.add(concept)

    def impose_existential(self, role, filler, elements):
        # A witness is named by its origin, and keeps its filler as its own successors appear.
        witnesses = {(x, role, filler) for x in elements}
        if self.invent:
            if tags([filler]) <= {"top", "and", "some", "inv"}:
                elements = elements - self.extension(("some", role, filler))
            for x in list(elements):
                if self.depth[x] < self.limit:
                    self.depth[x, role, filler] = self.depth[x] + 1
                    self.link(x, role, (x, role, filler))
        self.impose(filler, witnesses & self.depth.keys())

    def equate_successors(self, elements, role, filler):
        candidates = self.extension(filler) & self.named
        for element in elements:
            self.equal.update(combinations(self.follow({element}, role) & candidates, 2))

    def apply_key(self, concept, *roles):
        for one, other in combinations(self.extension(concept) & self.named, 2):
            if all(any(map(self.has_name, self.follow({one}, r) & self.follow({other}, r))) for r in roles):
                self.equal.add((one, other))

    def apply_rule(self, rule):
        for premises, conclusions in instances(rule, self.named):
            if all(map(self.is_known, premises)):
                self.clash |= not conclusions
                for conclusion in conclusions:
                    self.conclude(conclusion)

    def is_known(self, atom):
        match atom:
            case ("type", member, concept):
                return member in self.extension(concept)
            case ("edge", subject, role, target):
                return target in self.follow({subject}, role)
            case ("same", one, other):
                return one == other
            case ("different", one, other):
                stated = (fact[1:] for fact in self.case.facts if fact[0] == "different")
                return one != other and any({one, other} <= set(names) for names in stated)
            case (tag, *values) if tag in BUILT_INS:
                return BUILT_INS[tag][1](*values)
        self.skipped.add(atom)
        return False

    def conclude(self, atom):
        match atom:
            case ("type", member, concept):
                self.impose(concept, {member})
            case ("edge", *parts):
                self.link(*parts)
            case ("same", *names):
                self.equal.add(tuple(names))
            case _:
                self.skipped.add(atom)

    def has_name(self, element):
        return element in self.named or isinstance(element, int)

    def matches(self, atoms, binding):
        if not atoms:
            yield binding
            return

        def is_free(term):
            return is_variable(term) and term not in binding

        # Start where a term is bound, so that no product is built needlessly.
        atom = min(atoms, key=lambda atom: (all(map(is_free, atom[1::2])), sum(map(is_free, atom[1::2]))))
        rest = [other for other in atoms if other != atom]
        terms = [binding.get(term, term) for term in atom[1::2]]
        if atom[0] == "type":
            members = self.extension(atom[2])
            rows = [(x,) for x in (members if is_variable(terms[0]) else members & {terms[0]})]
        else:
            role = atom[2]
            if is_variable(terms[0]):
                role, terms = inverse(role), terms[::-1]
            starts = list(self.successors[role]) if is_variable(terms[0]) else terms[:1]
            rows = [(x, y) for x in starts for y in self.follow({x}, role)]
        for row in rows:
            found = {term: x for term, x in zip(terms, row, strict=True) if is_variable(term)}
            if row == tuple(found.get(term, term) for term in terms):
                yield from self.matches(rest, binding | found)

    def answers(self):
        query = self.case.query
        literals = self.case.names(lambda symbol: isinstance(symbol, int))
        return {
            row
            for row in product([*self.named, *literals], repeat=len(query.variables))
            for branch in query.branches
            if next(self.matches(branch, dict(zip(query.variables, row, strict=True))), None) is not None
        }


def chase_answers(case, depth=SUFFICIENT_DEPTH):
    """The answers in the chase of a Horn-SHI case, cut `depth` steps below the names. None for a clash.

    Every row is certain at any depth. For generated `horn-cyclic` cases the default depth of 7 finds all
    rows. That is measured against depth 11, not proved: inverses can carry a class up from any depth.
    """
    chase = Chase(case, depth)
    foreign = tags(case.axioms + case.facts) - HORN_TAGS
    if chase.skipped or foreign or case.closures:
        causes = sorted(map(show, chase.skipped | foreign)) or ["closures"]
        raise ValueError(f"the chase needs Horn-SHI with nothing closed, but found {', '.join(causes)}")
    return None if chase.clash else {tuple(map(str, row)) for row in chase.answers()}


def merge_names(case):
    """The case with one name for each group that the rules force together, and each name's stand-in."""
    stand_in = {name: name for name in case.individuals}
    merging = {"same", "functional", "inverse-functional", "key", "max", "exactly"}
    if not case.unique_names:
        return case, stand_in  # each model has its own merges
    while tags(case.axioms + case.facts) & merging or any(map(one_member_class, case.axioms)):
        pair = next((pair for pair in Chase(case, depth=1).equal if pair[0] != pair[1]), None)
        if pair is None:
            break
        kept, dropped = sorted(pair)
        stand_in = {name: kept if other == dropped else other for name, other in stand_in.items()}
        case = case.renamed({dropped: kept})
    return case, stand_in
