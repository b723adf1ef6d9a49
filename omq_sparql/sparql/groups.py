"""Reads group graph patterns and SELECT, and collects the parts that reasoning needs."""

from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Variable

from omq_sparql.sparql import lexer
from omq_sparql.sparql.expressions import ExpressionReader
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.syntax import GraphPattern
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.triples import ELEMENTS


@dataclass
class Group:
    scope: Scope = field(default_factory=Scope)
    operands: int = 0  # what it adds to a join around it
    branches: int = 1  # how many copies the planner may make of a filter on it
    # Where it is nothing but a basic pattern or a UNION: the branches that are basic patterns.
    bare: list[Block] = field(default_factory=list)
    union_end: int | None = None  # set where it is nothing but a UNION


@dataclass
class Projection:
    """The SELECT clause, or what stands in its place in the other query forms."""

    scope: Scope = field(default_factory=Scope)  # all that its expressions use
    star: int | None = None  # the position of `*`
    plain: dict[Variable, int] = field(default_factory=dict)  # with their positions
    computed: dict[Variable, int] = field(default_factory=dict)


class GroupReader(ExpressionReader):
    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        self.blocks: list[Block] = []
        self.unions: dict[int, list[Block]] = {}  # by the end of their text
        self.graphs: list[GraphPattern] = []
        self.services: list[NamedNode | Variable] = []
        self.reasoned = True  # false inside SERVICE, and inside GRAPH unless `in_graphs`
        self.in_graphs = False
        self._remote = False

    def exists(self) -> Scope:
        return self.group().scope

    def group(self) -> Group:
        self.open("{")
        self.end_label_scope()
        is_subquery = not self.peek_name() and self.keyword("SELECT")
        group = self._subquery() if is_subquery else self._elements()
        self.end_label_scope()
        self.close()
        return group

    def _elements(self) -> Group:
        group = Group()
        parts: list[Group] = []
        block = Block()
        filters = 0  # their size, but for EXISTS, which the planner does not copy
        while True:
            self._triples(block, group)
            start, word = self.position, self.keyword(*ELEMENTS)
            if word == "FILTER":
                before = self.work_outside_exists()
                self.expect_constraint(group.scope)
                filters += self.work_outside_exists() - before + 1
                self._after_element(word, start, Scope())
            else:
                if block.spans:
                    group.scope.add_block(block)
                    parts.append(Group(bare=[block]))
                    self._after_pattern(block)
                    block = Block()
                if not word and not self.at("{"):
                    break
                parts.append(self._element(word, group))
                self._after_element(word, start, parts[-1].scope)
            self.budget.operator()
            self.symbol(".")
        if not self.at(("}", ")", "]")) and not self.at_end():
            raise self.unexpected("'.', '}' or a keyword such as FILTER")
        self.budget.repeat(filters * (group.branches - 1), "a long FILTER applies to a long UNION")
        if len(parts) == 1 and not filters:
            group.bare, group.union_end = parts[0].bare, parts[0].union_end
        return group

    def _after_pattern(self, block: Block) -> None:
        """For the outliner: a basic pattern is complete."""

    def _after_element(self, word: str | None, start: int, scope: Scope) -> None:
        """For the outliner: any other part of a group is complete. Without a keyword it is in braces."""

    def _triples(self, block: Block, group: Group) -> None:
        before = block.operands
        if not self.statements(block):
            return
        if self.reasoned and len(block.spans) == 1:
            self.blocks.append(block)
        group.operands = self.budget.join(group.operands, self.budget.pattern(block.operands - before))

    def _element(self, word: str | None, group: Group) -> Group:
        """Reads one part of `group` other than triples and filters, and joins it."""
        part = Group(operands=1)
        match word:
            case None:
                part = self._union()
            case "OPTIONAL" | "LATERAL" | "MINUS":
                part = self.group()
                part = Group(part.scope, branches=part.branches)
            case "GRAPH":
                part = self._graph()
            case "SERVICE":
                part.scope = self._service()
            case "VALUES":
                part.scope.bind(self.data_block())
            case _:
                part.operands = 0
                variable, position = self._assignment(part.scope)
                part.scope.bind([variable])
                if variable in group.scope.visible:
                    self.suspect(f"BIND assigns {variable}, which already has a value", position)
        if self.reasoned:
            # pyoxigraph lets a label cross BIND and VALUES, which the standard forbids.
            # Neither of the two patterns could then be replaced.
            self.end_label_scope()
        group.scope.join(part.scope, binds=word != "MINUS")
        group.operands = self.budget.join(group.operands, part.operands)
        group.branches += part.branches - 1
        return part

    def _union(self) -> Group:
        branches = [self.group()]
        while self.keyword("UNION"):
            self.budget.operator()
            branches.append(self.group())
        if len(branches) == 1:
            return branches[0]
        union = Group(operands=2, branches=0, union_end=self.end)
        for branch in branches:
            union.scope.unite(branch.scope)
            union.bare += branch.bare
            union.branches += branch.branches
            if branch.union_end is not None:
                self.unions.pop(branch.union_end, None)
        if self.reasoned:
            self.unions[self.end] = union.bare
        return union

    def _graph(self) -> Group:
        start = self.end - len("GRAPH")
        name = self.variable_or_iri()
        group = self._named_group(name)
        if not self._remote:
            self.graphs.append(GraphPattern((start, self.end), name))
        return group

    def _service(self) -> Scope:
        end = self.end
        if self.keyword("SILENT") and not (self.at(("?", "$", "<")) or self.peek_name()):
            self.advance(end)  # the start of a prefix such as `silently:`
        name = self.variable_or_iri()
        self.services.append(name)
        remote, self._remote = self._remote, True
        start = self.work()
        group = self._named_group(name)
        if any(prefix.upper().startswith("SILENT") for prefix in self.prefixes):
            # pyoxigraph may try the name both with and without SILENT.
            self.budget.repeat(self.work() - start, "SERVICE is nested too deeply")
        self._remote = remote
        return group.scope

    def _named_group(self, name: NamedNode | Variable) -> Group:
        reasoned, self.reasoned = self.reasoned, self.in_graphs and not self._remote
        group = self.group()
        self.reasoned = reasoned
        if isinstance(name, Variable):
            group.scope.bind([name])
        return Group(group.scope, group.operands, group.branches)

    def _assignment(self, scope: Scope) -> tuple[Variable, int]:
        """Reads `(expression AS ?variable)`, and returns the variable with its position."""
        self.open("(")
        self.expression(scope)
        self.expect_keyword("AS")
        position = self.position
        variable = self.expect_variable()
        self.close()
        return variable, position

    def _subquery(self) -> Group:
        outer = self.aggregates, self.counts_solutions
        self.aggregates = self.counts_solutions = False
        projection = self.projection()
        self.keyword("WHERE")
        inner = self.group()
        self.modifiers(projection, inner.scope)
        self.aggregates, self.counts_solutions = outer
        group = Group(operands=1, branches=inner.branches)
        group.scope.bind([*projection.plain, *projection.computed])
        if projection.star is not None:
            group.scope.bind(inner.scope.visible)
        return group

    def projection(self) -> Projection:
        self.keyword("DISTINCT", "REDUCED")
        projection = Projection()
        position = self.position
        if self.symbol("*"):
            projection.star = position
            return projection
        while self.at(("?", "$", "(")):
            if self.at("("):
                self.budget.operator()
                (variable, position), kind = self._assignment(projection.scope), projection.computed
            else:
                position, variable, kind = self.position, self.expect_variable(), projection.plain
            if variable in projection.plain or variable in projection.computed:
                self.suspect(f"{variable} is selected twice", position)
            kind[variable] = position
        if not projection.plain and not projection.computed:
            raise self.unexpected("'*', a variable or '(expression AS ?variable)'")
        return projection

    def modifiers(self, projection: Projection, scope: Scope) -> None:
        """Reads all that follows the WHERE clause, and applies it and the projection to `scope`."""
        keys = self._group_by(scope) if self.keyword("GROUP") else None
        if self.keyword("HAVING"):
            self.expect_constraint(scope)
            while self.constraint(scope):
                self.budget.operator()
        if self.keyword("ORDER"):
            self._order_by(scope)
        while self.keyword("LIMIT", "OFFSET"):
            if not self.take(lexer.INTEGER):
                raise self.unexpected("a whole number")
        values = self.data_block() if self.keyword("VALUES") else []
        scope.bind(values)
        grouped = keys is not None or self.aggregates
        self._check_projection(projection, {*(keys or ()), *values} if grouped else scope.visible, grouped)
        scope.join(projection.scope, binds=False)
        scope.use([*projection.plain, *projection.computed])
        if projection.star is not None or self.counts_solutions:
            scope.use(scope.visible)

    def _check_projection(self, projection: Projection, visible: set[Variable], grouped: bool) -> None:
        if grouped and projection.star is not None:
            self.suspect("'*' cannot be selected from groups", projection.star)
        for variable, position in projection.plain.items():
            if grouped and variable not in visible:
                self.suspect(f"{variable} is selected, but neither grouped nor aggregated", position)
        for variable, position in projection.computed.items():
            if variable in visible:
                self.suspect(f"SELECT assigns {variable}, which already has a value", position)

    def _group_by(self, scope: Scope) -> list[Variable]:
        self.expect_keyword("BY")
        start = self.position
        keys = []
        while True:
            if self.at("("):
                opening = self.position
                self.open("(")
                # In `(?x)`, the variable is still the key.
                first = self.peek(lexer.VARIABLE)
                self.expression(scope)
                if first and first.end() == self.end:
                    keys.append(Variable(first[1]))
                if self.keyword("AS"):
                    keys.append(self.expect_variable())
                    self._after_named_key(opening, keys[-1])
                self.close()
            elif variable := self.variable():
                keys.append(variable)
            elif not self.constraint(scope):
                break
            self.budget.operator()
        if self.position == start:
            raise self.unexpected("a variable or an expression")
        scope.use(keys)
        return keys

    def _after_named_key(self, start: int, variable: Variable) -> None:
        """Called before the closing bracket of `(expression AS ?variable)` in GROUP BY."""

    def _order_by(self, scope: Scope) -> None:
        self.expect_keyword("BY")
        start = self.position
        while True:
            if variable := self.variable():
                scope.use([variable])
            elif not self.peek_name() and self.keyword("ASC", "DESC"):
                self.expect_constraint(scope)
            elif not self.constraint(scope):
                break
            self.budget.operator()
        if self.position == start:
            raise self.unexpected("a variable or an expression")
