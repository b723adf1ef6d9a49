"""A program as text that can be run again."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import count

from clingo import Symbol, SymbolType
from clingo.ast import AST, ASTType

from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.atom_parser import KEYWORDS
from omq_sparql.rules.language.constants import RESERVED, SymbolMap
from omq_sparql.rules.language.cq_program import SHOWN_TERM, CQProgram, constants_of
from omq_sparql.rules.language.query_atoms import DLQuery, Local, substitute, token_text
from omq_sparql.rules.language.trees import Statement

_WIDTH = 100


def program_text(program: CQProgram, symbols: SymbolMap) -> str:
    names = _Names(program.prefixes)
    printer = _Printer(program, symbols, names)
    lines = list(map(printer.statement, program.statements))
    lines += printer.lost_constants()
    if not program.shown.issuperset(program.definitions):
        lines += [f"#show {each}." for each in sorted(program.shown - {SHOWN_TERM})] or ["#show."]
    prefixes = [f"#prefix {name}: <{iri}>." for name, iri in program.prefixes.items() if name in names.used]
    return "".join(f"{line}\n" for line in (*prefixes, *lines))


class _Names(Names):
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        super().__init__(prefixes)
        self.used: set[str] = set()

    def term(self, term: Term) -> str:
        text = super().term(term)
        self.used.add(text.partition(":")[0])
        return text


class _Printer:
    def __init__(self, program: CQProgram, symbols: SymbolMap, names: Names) -> None:
        self._program, self._symbols, self._names = program, symbols, names

    def statement(self, statement: Statement) -> str:
        # The optimiser can bring together names that may not meet in a text.
        taken = trees.variables(statement.node)
        renamed = _apart(taken.intersection(KEYWORDS), taken)
        node = trees.rename(statement.node, {old: trees.make_variable(new) for old, new in renamed.items()})
        node = trees.transform(node, partial(self._spelled, trees.variables(node)))
        if node.ast_type != ASTType.Rule:
            return str(node)
        head, neck = str(node.head).removeprefix("#false"), ":-"
        if statement.defines == [SHOWN_TERM]:
            head, neck = f"#show {trees.arguments(node.head.atom)[0]}", ":"
        if not node.body:
            return f"{head or '#false'}."
        parts = [f"{each}{';' if each.ast_type == ASTType.ConditionalLiteral else ','}" for each in node.body]
        space = " " if len(head) + sum(map(len, parts)) < _WIDTH else "\n    "
        return f"{head} {neck}{space}{space.join(parts)[:-1]}.".lstrip()

    def lost_constants(self) -> list[str]:
        """A rule that never applies, with the constants of dropped rules that a query atom ranges over."""
        program, queries = self._program, tuple(self._program.asked().values())
        if not any(query.has_domain for query in queries):
            return []
        printed = replace(program, queries=queries, constants=constants_of(program.statements, queries))
        lost = program.terms(self._symbols) - printed.terms(self._symbols)
        terms = (_tree(self._symbols.symbol(each)) for each in lost)
        texts = sorted(str(trees.transform(each, partial(self._spelled, set()))) for each in terms)
        return [f":- #false, X = ({'; '.join(texts)})."] if texts else []

    def _spelled(self, taken: set[str], node: AST) -> AST | None:
        """clingo prints the name of a function as it is, whatever it holds."""
        if node.ast_type == ASTType.SymbolicAtom:
            if (number := trees.query_of(node)) is not None:
                variables = [each.name for each in trees.arguments(node)]
                text = "".join(self._atom(self._program.queries[number], variables, taken))
                return trees.make_atom(text, [])
        elif node.ast_type == ASTType.SymbolicTerm or (
            node.ast_type == ASTType.Function
            and node.name.startswith(RESERVED)
            and node.name != SHOWN_TERM.name
        ):
            symbol = trees.value(node)
            if symbol is not None and str(symbol).startswith((RESERVED, '"')):
                return trees.make_function(self._names.term(self._symbols.term(symbol)))  # type: ignore[arg-type]
        return None

    def _atom(self, query: DLQuery, variables: list[str], taken: set[str]) -> Iterator[str]:
        yield "-&ask" if query.negated else "&ask"
        inputs = [
            f"{self._names.term(each.target)} {each.operator.value} {each.source}" for each in query.inputs
        ]
        yield f"[{', '.join(inputs)}]{{" if inputs else "{"
        last: object = None
        own = {each.name[1:] for each in query.locals if each.name[0] == "?"}
        renamed = _apart(own & taken, own | taken)
        for token in substitute(
            query.pattern, {Local(f"?{old}"): Local(f"?{new}") for old, new in renamed.items()}
        ):
            is_call = (
                token == "(" and isinstance(last, str) and last.isalpha() and last not in ("a", "VALUES")
            )
            yield "" if is_call or token in (")", ",") or last in ("(", "!") else " "
            yield token_text(token, self._names, variables.__getitem__)
            last = token
        yield " }"


def _tree(symbol: Symbol) -> AST:
    """Taken apart, so that the RDF terms inside it get spelled."""
    if symbol.type != SymbolType.Function or symbol.name.startswith(RESERVED) or symbol.negative:
        return trees.make_term(symbol)
    return trees.make_function(symbol.name, list(map(_tree, symbol.arguments)))


def _apart(names: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """A new name for each."""
    return {name: next(new for n in count(1) if (new := f"{name}_{n}") not in taken) for name in names}
