"""`--no-unique-names` on each command."""

import pytest

from tests.cli.running import written

SEMINAR = """:Seminar <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Course .
    :s a :Seminar . :c a :Course ; :credits 3 ."""
ASK = "-q", "ASK { :s :credits 3 }"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("query", *ASK, "--format", "table"), "true"),
        (("explain", *ASK), ":Course is closed to :c"),
        (("check",), "Consistent."),
        (("materialize",), "sameAs"),
    ],
)
def test_the_flag_that_the_clash_names_ends_it(command, arguments, expected):
    arguments = arguments[0], written("a.ttl", SEMINAR), *arguments[1:], "--closed", ":Course"
    code, output, errors = command(*arguments)
    assert code == 3
    assert "--no-unique-names" in output + errors
    code, output, _ = command(*arguments, "--no-unique-names")
    assert code == 0
    assert expected in output


def test_no_program_is_printed_where_names_can_merge(command):
    arguments = "rewrite", written("a.ttl", SEMINAR), *ASK, "--no-unique-names"
    assert command(*arguments)[0] == 0
    code, output, errors = command(*arguments, "--closed", ":Course")
    assert (code, output) == (2, "")
    assert "no program can be printed" in errors
