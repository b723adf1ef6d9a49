"""Reads query atoms: `&ask[ :p += q ]{ X :p ?y }`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pyoxigraph import NamedNode, Variable

from omq_sparql.errors import QueryError
from omq_sparql.rdf.vocabulary import RDF, RDFS, is_built_in
from omq_sparql.rules.language.constants import RESERVED
from omq_sparql.rules.language.cursor import ABSOLUTE_IRI, Cursor, without_place
from omq_sparql.rules.language.equalities import merge_locals, out_of_scope
from omq_sparql.rules.language.query_atoms import (
    FULL_IRIS,
    Comparison,
    DLAtom,
    DLQuery,
    Input,
    Local,
    Operand,
    Operator,
    Signature,
    Slot,
    Token,
    predicate_of,
    select,
    sparql_text,
    split_triple,
    term_end,
    token_text,
)
from omq_sparql.sparql import lexer

ANY_ARITY = 0  # of an input predicate, until the whole program is known
_OPERATOR = re.compile(r"[-+&]=")
_PREDICATE = re.compile(r"(-?)(_*[a-z][\w']*)(?:/([0-9]+))?", re.ASCII)
_COMMENT = re.compile(r"#[^\r\n]*")
_WORD = re.compile(r"[A-Za-z_][\w']*(?=(\s*\()?)", re.ASCII)
_RULE_VARIABLE = re.compile(r"_*[A-Z]")
_NUMBER = re.compile(r"[+-]?\.?[0-9]")
_RELATIVE_IRI = re.compile(r"<[\w#/.-]*>")
_SIGN = re.compile(r"[!<>]=|&&|\|\||<<\(?|\)?>>|.", re.DOTALL)
_COLUMN = re.compile(r"line 1, column (\d+)")
# More input could take answers away, or bring terms that are in neither the data nor the program.
_NOT_WITH_INPUT = ("OPTIONAL", "MINUS", "EXISTS", "SELECT", "LATERAL", "GRAPH", "BIND", "VALUES")
KEYWORDS = (
    *(*_NOT_WITH_INPUT, "UNION", "FILTER", "SERVICE", "SILENT", "NOT", "IN", "AS", "UNDEF", "WHERE"),
    *("DISTINCT", "REDUCED", "GROUP", "ORDER", "BY", "HAVING", "LIMIT", "OFFSET", "SEPARATOR"),
)


def read_atom(cursor: Cursor, negated: bool) -> DLAtom:
    """The cursor stands after `&ask`."""
    line, variables = cursor.line, list[str]()
    inputs = _inputs(cursor)
    tokens, lines = _tokens(cursor, variables)
    while tokens and tokens[-1] == ".":
        del tokens[-1], lines[-1]
    query = DLQuery(merge_locals(tokens), len(variables), inputs, negated, line)
    try:
        cause = _fault(query, variables)
    except QueryError as error:
        cause = re.sub(r"\?__(\d+)", lambda found: variables[int(found[1])], without_place(error))
        cause = re.sub(r" at line \d+, column \d+", "", cause)
        line = _line_of(error, query, lines) or line
    if cause:
        raise cursor.error(cause, line)
    # Which locals can be merged for good depends on the data.
    return DLAtom(query if negated else replace(query, pattern=tuple(tokens)), tuple(variables))


def _inputs(cursor: Cursor) -> tuple[Input, ...]:
    cursor.skip_space()
    inputs: set[Input] = set()
    if cursor.symbol("["):
        cursor.skip_space()
        while not cursor.symbol("]"):
            if inputs and not cursor.symbol(","):
                raise cursor.error("expected ',' or ']' after an input")
            inputs.add(_input(cursor))
            cursor.skip_space()
    return tuple(sorted(inputs, key=repr))


def _input(cursor: Cursor) -> Input:
    cursor.skip_space()
    target = cursor.term()
    if isinstance(target, NamedNode) and cursor.text.startswith("-=", cursor.position - 1):
        cursor.position -= 1  # a local name can end in `-`
        target = NamedNode(target.value[:-1])
    if not isinstance(target, NamedNode) or is_built_in(target):
        raise cursor.error("an input must go to a class or property of your own")
    cursor.skip_space()
    operator = cursor.take(_OPERATOR)
    cursor.skip_space()
    if not operator or not (source := cursor.take(_PREDICATE)) or source[2].startswith(RESERVED):
        raise cursor.error("an input is a class or property, then +=, -= or &=, then the name of a predicate")
    if source[3] not in (None, "1", "2"):
        raise cursor.error(f"the input {source[0]} must have one argument for a class, or two for a property")
    arity = int(source[3] or ANY_ARITY)
    return Input(target, Operator(operator[0]), Signature(source[2], arity, not source[1]))


def _tokens(cursor: Cursor, variables: list[str]) -> tuple[list[Token], list[int]]:
    """What is between the braces, and the line of each token."""
    cursor.skip_space()
    start, braces, brackets = cursor.line, 0, 0
    if not cursor.symbol("{"):
        raise cursor.error("expected a pattern in braces, as in &ask{ X a :Wine }")
    tokens: list[Token] = []
    lines: list[int] = []
    while True:
        cursor.skip_space()
        if cursor.take(_COMMENT):
            continue
        if cursor.at_end or cursor.text.startswith((":-", "&ask"), cursor.position):
            raise cursor.error("the '{' of this query atom is not closed", start)
        line, token = cursor.line, _token(cursor, variables)
        braces += (token == "{") - (token == "}")
        brackets += (token == "(") - (token == ")")
        if braces < 0:
            return tokens, lines
        if token == "_":
            tokens += ["[", "]"]
        elif not brackets and tokens[-1:] in (["="], ["!="]) and (comparison := _compare(tokens, token)):
            tokens[-2:] = [comparison]
        else:
            tokens.append(token)
        lines = [*lines, line, line][: len(tokens)]


def _token(cursor: Cursor, variables: list[str]) -> Token:
    if found := cursor.take(lexer.VARIABLE):
        if found[1].startswith(RESERVED):
            raise cursor.error(f"names that start with {RESERVED} are reserved")
        return Local(f"?{found[1]}")
    if found := cursor.take(lexer.BLANK_NODE):
        return Local(found[0])
    is_quoted = cursor.text.startswith(("'", '"'), cursor.position)
    if is_quoted or any(map(cursor.peek, (ABSOLUTE_IRI, lexer.PREFIXED_NAME, _NUMBER))):
        return cursor.term()
    if found := cursor.take(_WORD):
        word, is_call = found[0], bool(found[1])
        if word in KEYWORDS or is_call or not _RULE_VARIABLE.match(word):
            return word
        if word not in variables:
            variables.append(word)
        return Slot(variables.index(word))
    if found := cursor.peek(_RELATIVE_IRI):
        raise cursor.error(f"{found[0]} is relative; write a full IRI or a prefixed name")
    sign = cursor.take(_SIGN)
    assert sign
    return sign[0]


def _compare(before: Sequence[Token], right: Token) -> Comparison | None:
    left = before[-2] if len(before) > 1 else ""
    if not isinstance(left, Operand) or not isinstance(right, Operand):
        return None
    # Locals first and constants last, so that each kind of comparison has one form.
    left, right = sorted((left, right), key=lambda each: {Local: 0, Slot: 1}.get(type(each), 2))
    return Comparison(left, right, before[-1] == "=")


def _line_of(error: QueryError, query: DLQuery, lines: Sequence[int]) -> int | None:
    if not (found := _COLUMN.match(str(error))):
        return None
    end = select((), query.arity).index("{") + 2
    for token, line in zip(query.pattern, lines, strict=False):
        end += len(sparql_text(token)) + 1
        if end >= int(found[1]):
            return line
    return None


def _fault(query: DLQuery, variables: Sequence[str]) -> str | None:
    """Why the atom cannot be asked. Bad SPARQL raises `QueryError`."""
    tokens, triples = query.pattern, query.triples
    words = {token.upper() for token in tokens if isinstance(token, str)}
    if "SERVICE" in words:
        return "a query atom cannot use SERVICE"
    if not tokens:
        return "this query atom has no pattern"
    if query.negated and not _is_negatable(tokens):
        return (
            "-&ask takes one triple, with no ?variable or blank node: a member of a given class, "
            "a pair of a given property, or rdfs:subClassOf between given classes"
        )
    if query.inputs:
        if word := next((each for each in _NOT_WITH_INPUT if each in words), None):
            return f"an atom with inputs cannot use {word}; say it in the rule, with `not` or another atom"
        for name in map(predicate_of, triples):
            if isinstance(name, Variable) and name not in query.outputs:
                return f"in an atom with inputs, {name} cannot stand for a class or property; capitalise it"
    if words.isdisjoint(("BIND", "VALUES", "SELECT", "GRAPH")):
        matched = {term for each in triples for term in (each.subject, predicate_of(each), each.object)}
        for name, output in zip(variables, query.outputs, strict=True):
            if output not in matched:
                return f"{name} is in no triple of its query atom; compare it in the rule instead"
    if words.isdisjoint(("EXISTS", "LATERAL")) and (operand := out_of_scope(tokens)):
        name = token_text(operand, FULL_IRIS, variables.__getitem__)
        return f"{name} has no value inside the braces that compare it; put its triple there too"
    return None


def _is_negatable(tokens: Sequence[Token]) -> bool:
    try:
        subject, verb, value = split_triple(tokens)
    except ValueError:
        return False
    if term_end(value) != len(value) or any(isinstance(each, Local) for each in tokens):
        return False
    if verb == RDFS.subClassOf:
        return not any(isinstance(each, Slot) for each in tokens)
    if len(subject) > 1:
        return False
    if verb in ("a", RDF.type):
        return not any(isinstance(each, Slot) for each in value) and list(value) != ["[", "]"]
    return isinstance(verb, NamedNode) and not is_built_in(verb) and len(value) == 1
