"""Turtle and SPARQL for a case, one statement a line."""

from .terms import (
    BUILT_INS,
    CARDINALITIES,
    CHARACTERISTICS,
    DATA_PROPERTIES,
    OBJECT_PROPERTIES,
    TOP,
    TOP_PROPERTY,
    compared,
    is_class,
    is_variable,
    substitute,
    subterms,
)

BASE = "http://example.org/"
PREFIXES = {
    "": BASE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "omq": "urn:omq:",
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
    "var": "urn:swrl:var#",
}
BINARY = {
    "type": "a",
    "sub": "rdfs:subClassOf",
    "equivalent": "owl:equivalentClass",
    "disjoint": "owl:disjointWith",
    "domain": "rdfs:domain",
    "range": "rdfs:range",
    "subproperty": "rdfs:subPropertyOf",
    "inverse": "owl:inverseOf",
    "disjoint-properties": "owl:propertyDisjointWith",
    "same": "owl:sameAs",
    "different": "owl:differentFrom",
    "closed-on": "omq:closedOn",
    "complete": "omq:complete",
}
LISTING = {"disjoint-union": "owl:disjointUnionOf", "chain": "owl:propertyChainAxiom", "key": "owl:hasKey"}
CONNECTIVES = {"and": "owl:intersectionOf", "or": "owl:unionOf", "one": "owl:oneOf"}
QUANTIFIERS = {"some": "owl:someValuesFrom", "all": "owl:allValuesFrom", "value": "owl:hasValue"}
FACETS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}


def turtle(case):
    if case.doubted:
        raise ValueError("Turtle cannot state a fact that need not hold")
    lines = [f"@prefix {prefix}: <{iri}>" for prefix, iri in PREFIXES.items()]
    for sort, names in (
        ("Class", case.names(is_class)),
        ("ObjectProperty", case.names(OBJECT_PROPERTIES.__contains__)),
        ("DatatypeProperty", case.names(DATA_PROPERTIES.__contains__)),
        ("NamedIndividual", case.individuals),
    ):
        lines += [f":{name} a owl:{sort}" for name in names]
    variables = sorted(set(filter(is_variable, subterms(case.axioms))))
    lines += [f"var:{each[1:]} a swrl:Variable" for each in variables]
    lines += map(statement, case.axioms + case.facts)
    for closure in case.closures:
        if isinstance(closure.members, frozenset) and closure.members != case.asserted(closure.predicate):
            raise ValueError(
                f"Turtle cannot close {closure.predicate} on other members than the asserted ones"
            )
        lines.append(
            f":{closure.predicate} omq:closed {'omq:entailed' if closure.members == 'entailed' else 'true'}"
        )
    return "".join(f"{line} .\n" for line in lines)


def sparql(query):
    patterns = []
    for number, branch in enumerate(query.branches):
        # A variable that two branches share would not be existential.
        hidden = set(filter(is_variable, subterms(branch))) - set(query.variables)
        apart = {variable: f"{variable}_{number}" for variable in hidden} if number else {}
        parts = [statement(substitute(atom, apart)) for atom in branch]
        parts += [f"FILTER ({one} != {other})" for one, other in compared(branch)]
        patterns.append("{ " + " . ".join(parts) + " }")
    where = patterns[0] if len(patterns) == 1 else "{ " + " UNION ".join(patterns) + " }"
    form = f"SELECT DISTINCT {' '.join(query.variables)} WHERE" if query.variables else "ASK"
    used = (f"PREFIX {prefix}: <{iri}> " for prefix, iri in PREFIXES.items() if f"{prefix}:" in where)
    return f"{''.join(used)}{form} {where}"


def statement(term):
    match term:
        case ("edge", subject, role, target):
            return f"{node(subject)} :{role} {node(target)}"
        case ("no-edge", subject, role, target):
            link = "targetValue" if role in DATA_PROPERTIES else "targetIndividual"
            return (
                f"[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :{subject} ; "
                f"owl:assertionProperty :{role} ; owl:{link} {node(target)}"
            )
        case ("different", *names) if len(names) > 2:
            return f"[] a owl:AllDifferent ; owl:members {collection(names)}"
        case (tag, left, right) if tag in BINARY:
            return (
                f"{node(left)} {BINARY[tag]} {node(right, data=tag == 'range' and left in DATA_PROPERTIES)}"
            )
        case (tag, head, *members) if tag in LISTING:
            return f"{node(head)} {LISTING[tag]} {collection(members)}"
        case ("universal", role):
            return f"{node(role)} owl:equivalentProperty owl:topObjectProperty"
        case (tag, role) if tag in CHARACTERISTICS:
            return f"{node(role)} a owl:{tag.title().replace('-', '')}Property"
        case ("rule", (_, *premises), (_, *conclusions)):
            body, head = (" ".join(map(rule_atom, each)) for each in (premises, conclusions))
            return f"[] a swrl:Imp ; swrl:body ( {body} ) ; swrl:head ( {head} )"
    raise ValueError(f"not a statement: {term}")


def rule_atom(atom):
    def argument(term):
        return f"var:{term[1:]}" if is_variable(term) else node(term)

    match atom:
        case ("type", member, concept):
            kind, terms = f"ClassAtom ; swrl:classPredicate {node(concept)}", [member]
        case ("in", member, values):
            kind, terms = f"DataRangeAtom ; swrl:dataRange {node(values, data=True)}", [member]
        case ("edge", subject, role, target):
            sort = "Datavalued" if role in DATA_PROPERTIES else "Individual"
            kind, terms = f"{sort}PropertyAtom ; swrl:propertyPredicate {node(role)}", [subject, target]
        case ("same" | "different" as tag, *terms):
            kind = "SameIndividualAtom" if tag == "same" else "DifferentIndividualsAtom"
        case (tag, *terms):
            name, listed = BUILT_INS[tag][0], " ".join(map(argument, terms))
            return f"[ a swrl:BuiltinAtom ; swrl:builtin swrlb:{name} ; swrl:arguments ( {listed} ) ]"
    arguments = (f"swrl:argument{place} {argument(each)}" for place, each in enumerate(terms, 1))
    return f"[ a swrl:{kind} ; {' ; '.join(arguments)} ]"


def collection(members, data=False):
    return f"( {' '.join(node(member, data) for member in members)} )"


def node(term, data=False):
    """A name, a literal, a property, a class expression or, with `data`, a data range."""
    sort = "rdfs:Datatype" if data else "owl:Class"
    match term:
        case str() if term == TOP_PROPERTY:
            return "owl:topObjectProperty"
        case int() | str():
            return str(term) if isinstance(term, int) or is_variable(term) else f":{term}"
        case ("inv", name):
            return f"[ owl:inverseOf {node(name)} ]"
        case ("top",):
            return "rdfs:Literal" if data else "owl:Thing"
        case ("bottom",):
            return "owl:Nothing"
        case ("integer",):
            return "xsd:integer"
        case ("integer", *facets):
            limits = " ".join(f"[ xsd:{FACETS[facet]} {limit} ]" for facet, limit in facets)
            return f"[ a {sort} ; owl:onDatatype xsd:integer ; owl:withRestrictions ( {limits} ) ]"
        case ("not", operand):
            link = "owl:datatypeComplementOf" if data else "owl:complementOf"
            return f"[ a {sort} ; {link} {node(operand, data)} ]"
        case (tag, *operands) if tag in CONNECTIVES:
            return f"[ a {sort} ; {CONNECTIVES[tag]} {collection(operands, data)} ]"
        case ("self", role):
            return restriction(role, "owl:hasSelf true")
        case (tag, role, filler) if tag in QUANTIFIERS:
            return restriction(role, f"{QUANTIFIERS[tag]} {node(filler, role in DATA_PROPERTIES)}")
        case (tag, count, role, filler) if tag in CARDINALITIES:
            return restriction(role, cardinality(tag, count, filler, role in DATA_PROPERTIES))
    raise ValueError(f"not an expression: {term}")


def restriction(role, condition):
    return f"[ a owl:Restriction ; owl:onProperty {node(role)} ; {condition} ]"


def cardinality(tag, count, filler, data):
    word = "Cardinality" if filler == TOP else "QualifiedCardinality"
    link = word[0].lower() + word[1:] if tag == "exactly" else tag + word
    qualifier = "" if filler == TOP else f" ; owl:{'onDataRange' if data else 'onClass'} {node(filler, data)}"
    return f'owl:{link} "{count}"^^xsd:nonNegativeInteger{qualifier}'
