"""From sure facts back to asserted triples, for many at once."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from omq_sparql.auditing.sure_facts import SureFacts
from omq_sparql.datalog.database import Table
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Flags, Ids, Relation, as_extension, has, pack
from omq_sparql.logic.symbols import THING, NamedClass, NamedRole
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.store.facts import Facts

Ground = tuple[int, ...]  # a predicate and its terms
Triple = tuple[int, int, int]
_WAYS = 16  # that are kept of deriving one atom by one rule


def asserted_as(facts: Facts, meaning: object, rows: Relation) -> tuple[Ids, Ids]:
    """The triples that assert some of a predicate's rows, and the row of each."""
    terms, export, canonical = facts.terms, facts.export, facts.merging.canonical
    match meaning:
        case NamedClass(name):
            members = export.members(name)
            members = members[rows.holds(canonical(members))]
            columns = np.broadcast_arrays(members, terms.id(RDF.type), terms.id(name))
            return np.stack(columns, axis=1), canonical(members)[:, None]
        case NamedRole(iri, data):
            pairs = export.triples(iri).rows
            pairs = pairs[terms.is_literal(pairs[:, 1]) == data]
            seen = np.stack(
                (canonical(pairs[:, 0]), (terms.by_value if data else canonical)(pairs[:, 1])), axis=1
            )
            kept = rows.holds(pack(seen))
            return np.insert(pairs[kept], 1, terms.id(iri), axis=1), seen[kept]
    return np.zeros((0, 3), dtype=np.int64), rows.rows[:0]


def premises(sure: SureFacts, rule: Rule, table: Table) -> list[list[Ground]]:
    """Of each instance: its body, as many elements as it counts, and why the listed ones cannot serve."""
    found: list[list[Ground]] = [[] for _ in range(table.size)]
    numbered = table.at(places := np.arange(table.size), place=places)

    def add(atoms: Iterable[Atom], matches: Table) -> None:
        for atom in atoms:
            rows = matches.rows(atom.args).tolist()
            for place, row in zip(matches.columns["place"].tolist(), rows, strict=True):
                found[place].append((atom.predicate, *row))

    add(rule.body, numbered)
    if count := rule.enough:
        elements = sure.lower.join(count.atoms, numbered)
        add(count.atoms, _first(elements, elements.columns["place"], elements.columns["Y"], count.bound))
    if rule.too_few and (unfit := sure.unfit(rule.too_few)):
        add(unfit, sure.lower.join(unfit, numbered))
    return found


def _first(table: Table, groups: Ids, costs: Ids, most: int) -> Table:
    """The cheapest rows of each group."""
    order = np.lexsort((costs, groups))
    ranks = np.arange(table.size) - np.searchsorted(groups[order], groups[order])
    return table.at(order[ranks < most])


class Derivations:
    """A shallowest derivation of each goal. The ways back are found in bulk, a level at a time."""

    def __init__(self, sure: SureFacts, goals: Iterable[Ground]) -> None:
        self._sure = sure
        self._given: dict[int, list[Ids]] = defaultdict(list)
        self._ways: list[tuple[Ground, list[Ground]]] = []
        seen = set(goals)
        level = set(seen)
        while level:
            start = len(self._ways)
            for predicate, rows in _by_predicate(level).items():
                self._step(predicate, rows)
            level = {atom for _, body in self._ways[start:] for atom in body} - seen
            seen |= level
        self._chosen = self._shallowest()
        self._triples = dict(self._asserted())
        entailed = {each for each in self._given if sure.is_entailed(each)}
        self._entailed = {atom for atom in seen if atom[0] in entailed and atom not in self._triples}
        self._unclosed = Derivations(sure.unclosed(entailed), self._entailed) if self._entailed else None

    def triples(self, atoms: Iterable[Ground]) -> list[Triple]:
        seen = set(todo := list(dict.fromkeys(atoms)))
        for atom in todo:
            new = [each for each in self._chosen.get(atom, ()) if each not in seen]
            seen.update(new)
            todo += new
        found = [self._triples[atom] for atom in todo if atom in self._triples]
        if self._unclosed:
            found += self._unclosed.triples(filter(self._entailed.__contains__, todo))
        return list(dict.fromkeys(found))

    def _is_given(self, predicate: int, rows: Ids) -> Flags:
        if predicate == THING or not self._sure.deriving.get(predicate):
            return np.ones(len(rows), dtype=np.bool_)
        given = self._sure.facts.asserted(predicate)
        return has(given, pack(rows)) if isinstance(given, int) else given.holds(pack(rows))

    def _step(self, predicate: int, rows: Relation) -> None:
        lower, is_given = self._sure.lower, self._is_given(predicate, rows.rows)
        self._given[predicate].append(rows.rows[is_given])
        left = Relation(rows.keys[~is_given], rows.width)
        for rule in self._sure.deriving.get(predicate, ()):
            if not left:
                break
            (head,) = rule.head
            table = lower.matches(rule, rule.body, lower.start(head, as_extension(left)))
            if rule.enough and table.size:
                table = table.where(has(lower.crowded(rule.enough), table.columns["X"]))
            if not table.size:
                continue
            costs = np.full(table.size, int(bool(rule.enough)))
            for atom in rule.body:
                costs += ~self._is_given(atom.predicate, table.rows(atom.args))
            keys = pack(table.rows(head.args))
            direct = Relation.of(table.rows(head.args)[costs == 0])
            is_direct = direct.holds(keys)
            for part, most in ((is_direct, 1), (~is_direct, _WAYS)):
                kept = _first(table.where(part), keys[part], costs[part], most)
                heads = ((predicate, *row) for row in kept.rows(head.args).tolist())
                self._ways += zip(heads, premises(self._sure, rule, kept), strict=True)
            left -= direct

    def _shallowest(self) -> Mapping[Ground, list[Ground]]:
        chosen: dict[Ground, list[Ground]] = {
            (predicate, *row): []
            for predicate, parts in self._given.items()
            for row in np.concatenate(parts).tolist()
        }
        waiting, users = [], defaultdict(list)
        for number, (_, body) in enumerate(self._ways):
            needed = {atom for atom in body if atom not in chosen}
            waiting.append(len(needed))
            for atom in needed:
                users[atom].append(number)
        ready = deque(number for number, count in enumerate(waiting) if not count)
        while ready:
            head, body = self._ways[ready.popleft()]
            if head not in chosen:
                chosen[head] = body
                for number in users[head]:
                    waiting[number] -= 1
                    if not waiting[number]:
                        ready.append(number)
        return chosen

    def _asserted(self) -> Iterator[tuple[Ground, Triple]]:
        sure = self._sure
        for predicate, parts in self._given.items():
            triples, rows = asserted_as(
                sure.facts, sure.symbols[predicate], Relation.of(np.concatenate(parts))
            )
            for row, triple in zip(rows.tolist(), triples.tolist(), strict=True):
                yield (predicate, *row), tuple(triple)


def _by_predicate(atoms: Iterable[Ground]) -> dict[int, Relation]:
    rows = defaultdict(list)
    for atom in atoms:
        rows[atom[0]].append(atom[1:])
    return {
        predicate: Relation.of(np.array(each, dtype=np.int64)) for predicate, each in sorted(rows.items())
    }
