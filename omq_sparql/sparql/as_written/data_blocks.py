"""VALUES, with the spellings of its literals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.sparql.as_written.operands import OperandEditor
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import Span

Cell = NamedNode | Literal | str  # the text of UNDEF or of a triple term


@dataclass(eq=False)
class DataBlock:
    span: Span  # inside the braces
    cells: list[Cell]
    is_changed: bool  # a cell has been wrapped
    has_brackets: bool = False
    variables: Sequence[Variable] = ()
    # Those that something else binds too. That picks one spelling, so a row can be given in each.
    joined: set[Variable] = field(default_factory=set)

    def column(self, variable: Variable) -> list[Cell]:
        return self.cells[self.variables.index(variable) :: len(self.variables)]

    def edits(self, spellings: Callable[[Literal], Sequence[Literal]]) -> Iterator[Edit]:
        width = len(self.variables)
        choices = [
            spellings(cell)
            if isinstance(cell, Literal) and self.variables[at % width] in self.joined
            else [cell]
            for at, cell in enumerate(self.cells)
        ]
        if self.is_changed or any(len(each) > 1 for each in choices):
            rows = (row for at in range(0, len(choices), width) for row in product(*choices[at : at + width]))
            form = " ({}) " if self.has_brackets else " {} "
            yield self.span, "".join(form.format(" ".join(map(str, row))) for row in rows)


def read_data_block(reader: OperandEditor) -> DataBlock:
    """From after the opening brace to before the closing one."""
    block = DataBlock((0, 0), [], is_changed=False)

    def cell() -> Cell:
        if reader.symbol("<<("):
            parts = [cell(), cell(), cell()]
            reader.symbol(")>>")
            return f"<<( {' '.join(map(str, parts))} )>>"
        if iri := reader.iri():
            return iri
        if (literal := reader.literal()) is None:
            return "a" if reader.expect_keyword("UNDEF", "a") == "A" else "UNDEF"
        kept = reader.kept(literal)
        block.is_changed |= kept != literal
        return kept

    start = reader.end
    while not reader.at("}"):
        if not (reader.symbol("(") or reader.symbol(")")):
            block.cells.append(cell())
    block.span = start, reader.end
    return block
