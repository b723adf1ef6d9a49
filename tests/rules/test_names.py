"""Rules without unique names."""

import pytest

from omq_sparql import InputError
from tests.rules.support import reasoner, texts

MOTHERS = ":mother a owl:FunctionalProperty . :ann :mother :eve . :eve a :Judge . :bob a :Baker ."


@pytest.mark.parametrize("optimize", [False, True])
def test_an_input_may_merge_names(optimize):
    program = "m(:ann, :eva). judge(X) :- &ask[:mother += m]{ X a :Judge }. #show judge/1."
    result = reasoner(MOTHERS, unique_names=False).rules(program, optimize=optimize)
    assert (texts(result), result.status) == (["judge(:eva) judge(:eve)"], "exact")


def test_a_name_outside_a_closed_class_may_be_a_member():
    turtle, program = MOTHERS + ":Judge omq:closed true .", "lay(X) :- -&ask{ X a :Judge }."
    assert texts(reasoner(turtle).rules(program)) == ["lay(:ann) lay(:bob)"]
    assert texts(reasoner(turtle, unique_names=False).rules(program)) == [""]


def test_inequality_in_an_atom_is_refused():
    free = reasoner(MOTHERS + ":Judge owl:disjointWith :Baker .", unique_names=False)
    with pytest.raises(InputError, match="needs unique names"):
        free.rules("p(X) :- &ask{ X a :Judge . X != :bob }.")
    assert texts(free.rules("p(X) :- &ask{ X a :Judge . X owl:differentFrom :bob }.")) == ["p(:eve)"]
