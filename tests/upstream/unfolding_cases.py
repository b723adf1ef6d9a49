"""Random axioms and queries, of which most can be pushed down. The oracle's are mostly too hard for that."""

import re

_AXIOMS = [
    *["%C rdfs:subClassOf %C"] * 4,
    *["%r rdfs:subPropertyOf %r", "%r rdfs:domain %C", "%r rdfs:range %C"] * 2,
    "%r owl:inverseOf %r",
    "%r a owl:SymmetricProperty",
    "%r a owl:TransitiveProperty",
    ":t owl:propertyChainAxiom ( :r :s )",
    ":s owl:propertyChainAxiom ( :r :s )",
    "%C rdfs:subClassOf [ owl:onProperty %r ; owl:someValuesFrom %C ]",
    "%C rdfs:subClassOf [ owl:onProperty [ owl:inverseOf %r ] ; owl:someValuesFrom %C ]",
    "%C rdfs:subClassOf [ owl:onProperty %r ; owl:allValuesFrom %C ]",
    "%C rdfs:subClassOf [ owl:onProperty %r ; owl:hasValue %i ]",
    "[ owl:onProperty %r ; owl:someValuesFrom %C ] rdfs:subClassOf %C",
    "[ owl:onProperty %r ; owl:hasValue %i ] rdfs:subClassOf %C",
    "[ owl:intersectionOf ( %C %C ) ] rdfs:subClassOf %C",
    "[ owl:unionOf ( %C %C ) ] rdfs:subClassOf %C",
    "[ owl:oneOf ( %i %i ) ] rdfs:subClassOf %C",
    ":E owl:equivalentClass [ owl:intersectionOf ( %C [ owl:onProperty %r ; owl:someValuesFrom %C ] ) ]",
    ":u rdfs:subPropertyOf :v",
    "%u rdfs:domain %C",
    "%C rdfs:subClassOf [ owl:onProperty %u ; owl:someValuesFrom xsd:integer ]",
    "[ owl:onProperty %u ; owl:hasValue %n ] rdfs:subClassOf %C",
    "[ owl:onProperty %u ; owl:someValuesFrom"
    " [ owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive %n ] ) ] ] rdfs:subClassOf %C",
    ":K omq:closed true . %C rdfs:subClassOf [ owl:unionOf ( :K %C ) ]",
]
_CONSTRAINTS = [
    "%C owl:disjointWith :K",
    "%C owl:disjointWith %C",
    ":q a owl:FunctionalProperty",
    "%r a owl:InverseFunctionalProperty",
    "%r a owl:IrreflexiveProperty",
    ":q a owl:AsymmetricProperty",
    ":q owl:propertyDisjointWith %r",
    "%u a owl:FunctionalProperty",
    "%u rdfs:range xsd:integer",
    "%C owl:hasKey ( %u )",
    "%C rdfs:subClassOf [ owl:onProperty %r ; owl:maxCardinality 2 ]",
    ":K omq:closed true . :q rdfs:domain :K",
    ":q omq:closed true . :K rdfs:subClassOf [ owl:onProperty :q ; owl:someValuesFrom owl:Thing ]",
    ":K rdfs:subClassOf [ owl:onProperty :q ; owl:cardinality 1 ]",
]
_DECLARATIONS = [f":{each} a owl:ObjectProperty" for each in "qrst"] + [
    f":{e} a owl:DatatypeProperty" for e in "uv"
]
_PATTERNS = [
    *["?x a %C", "?x %r ?y"] * 2,
    "?x a %C, %C",
    "?x %r ?y . ?y a %C",
    "?x %r [ a %C ]",
    "?x %r [ %r [] ] ; a %C",
    "?x %r ?z . ?y %r ?z",
    "?x %r %i",
    "%i %r ?x",
    "?x %r ?x",
    "?x %r/%r ?y",
    "?x %r+ ?y",
    "%i %r* ?x",
    "?x %u ?y",
    "?x %u %n",
    "?x %u [] . %i a %C",
    "?x a ?y",
    "%i a ?x",
    "%i ?y ?x",
    "?x a [ owl:onProperty %r ; owl:someValuesFrom %C ]",
    "?x a [ owl:unionOf ( %C %C ) ]",
    "?x a [ owl:complementOf :K ] ; %r ?y",
    "?x a ?y . ?y rdfs:subClassOf %C",
]
_QUERIES = [
    *["SELECT DISTINCT ?x { %p }", "SELECT ?x { %p }", "SELECT * { %p }"] * 2,
    "ASK { %p }",
    "ASK { %i a %C }",
    "ASK { %i %r %i . %i a %C }",
    "SELECT (COUNT(*) AS ?n) { %p }",
    "SELECT ?x (COUNT(?y) AS ?n) { %p } GROUP BY ?x",
    "SELECT ?x ?w { %p OPTIONAL { ?x %r ?w } }",
    "SELECT ?x { %p FILTER NOT EXISTS { ?x a %C } }",
    "SELECT ?x { %p FILTER EXISTS { ?x %r [] } }",
    "SELECT ?x { %p MINUS { ?x %r [ a %C ] } }",
    "SELECT ?x { { %p } UNION { ?x a %C } }",
    "SELECT ?x { VALUES ?x { %i %i } %p }",
    "SELECT ?x { %p FILTER(isIRI(?x)) } ORDER BY STR(?x) LIMIT 3",
    "SELECT ?x { { SELECT DISTINCT ?x { %p } } ?x a %C }",
    "CONSTRUCT { ?x a :Found } { %p }",
]
_TERMS = {
    "C": [f":{each}" for each in "ABCDE"],
    "r": [":r", ":s", ":t"],
    "u": [":u", ":v"],
    "i": [f":{each}" for each in "abcdef"],
    "n": ["1", "2", "3"],
    "p": _PATTERNS,
}


def _filled(template, random):
    return re.sub("%(.)", lambda found: _filled(random.choice(_TERMS[found[1]]), random), template)


def facts(random):
    kinds = [*["%i a %C", "%i %r %i"] * 7, *["%i %u %n"] * 3, "%i a :K", "%i :q %i", "[ a %C ; %r %i ] a %C"]
    return "".join(f"{_filled(each, random)} .\n" for each in kinds)


def axioms(random):
    chosen = [
        *random.choices(_AXIOMS, k=random.randint(2, 6)),
        *random.sample(_CONSTRAINTS, random.randrange(2)),
    ]
    return "".join(f"{_filled(each, random)} .\n" for each in (*_DECLARATIONS, *chosen))


def query(random):
    return _filled(random.choice(_QUERIES), random)
