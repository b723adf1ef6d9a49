from bench import classification
from bench.outcomes import US, State


def test_the_generated_hierarchy_is_the_one_that_the_reasoners_find(bench):
    outcome = classification.generated(bench, classes=400)
    for each in outcome.measurements:
        assert each.state is State.RIGHT or (each.system != US and each.state is State.SKIPPED), each
        assert not each.note or each.state is State.SKIPPED
