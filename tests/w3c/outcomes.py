"""Results in a form that is equal just when they are the same up to the names of blank nodes."""

from pyoxigraph import (
    BlankNode,
    CanonicalizationAlgorithm,
    Dataset,
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QuerySolutions,
    Store,
    parse,
    parse_query_results,
)

_RS = {"rs": "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"}


def outcome(results):
    """A boolean, a set of triples, or a list of solutions."""
    if isinstance(results, QueryBoolean):
        return bool(results)
    if isinstance(results, QuerySolutions):
        names = [each.value for each in results.variables]
        return [{name: row[name] for name in names if row[name] is not None} for row in results]
    return set(results)


def expected(path):
    if path.suffix in (".srx", ".srj", ".tsv"):
        return outcome(parse_query_results(path=path))
    quads, store = list(parse(path=path, base_iri=path.as_uri())), Store()
    store.extend(quads)

    def ask(query):
        return store.query(query, prefixes=_RS)

    if not ask("ASK { [] a rs:ResultSet }"):
        return {quad.triple for quad in quads}
    if ask("ASK { [] rs:boolean [] }"):
        return bool(ask("ASK { [] rs:boolean true }"))
    solutions = {}
    for solution, name, value in ask(
        """SELECT ?s ?name ?value {
            [] rs:solution ?s OPTIONAL { ?s rs:index ?index }
            OPTIONAL { ?s rs:binding [ rs:variable ?name ; rs:value ?value ] }
        } ORDER BY ?index"""
    ):
        solutions.setdefault(solution, {}).update({name.value: value} if name else {})
    return list(solutions.values())


def canonical(found, ordered=False):
    """Literals are in the store's canonical form, as it keeps no other."""
    if isinstance(found, bool):
        return found
    store = Store()
    if isinstance(found, set):
        store.extend(Quad(*triple) for triple in found)
    else:
        for index, solution in enumerate(found):
            row = BlankNode()
            store.add(Quad(row, NamedNode("urn:row"), Literal(index if ordered else 0)))
            store.extend(Quad(row, NamedNode(f"urn:column:{name}"), each) for name, each in solution.items())
    dataset = Dataset(store)
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)
