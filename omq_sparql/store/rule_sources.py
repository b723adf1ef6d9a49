"""Where SWRL rules get the values that they give to a data property. That decides how those are spelled."""

from collections.abc import Callable, Iterable

from pyoxigraph import NamedNode

from omq_sparql.owl import model as owl

Below = Callable[[NamedNode], Iterable[NamedNode]]  # the subproperties of a data property


def rule_sources(
    axioms: Iterable[owl.Axiom], properties: Iterable[NamedNode], below: Below
) -> tuple[list[NamedNode], list[owl.Rule]]:
    """The further properties whose values rules copy to these, and the rules that compute values for any."""
    rules = [each for each in axioms if isinstance(each, owl.Rule)]
    reached, computing = list(dict.fromkeys(properties)), []
    given = len(reached)
    for iri in reached:  # it grows
        for rule in rules:
            for head in _data_atoms(rule.head):
                if head.property.iri != iri or not isinstance(head.object, owl.Variable):
                    continue
                read = [each.property.iri for each in _data_atoms(rule.body) if each.object == head.object]
                if not read:
                    computing.append(rule)
                parts = dict.fromkeys(part for each in read for part in (each, *below(each)))
                reached += [each for each in parts if each not in reached]
    return reached[given:], computing


def _data_atoms(atoms: Iterable[owl.RuleAtom]) -> list[owl.PropertyAtom]:
    return [each for each in atoms if isinstance(each, owl.PropertyAtom) and each.is_data]
