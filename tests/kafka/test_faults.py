import pytest

from tests.kafka.faults import Faults, run_suite


@pytest.mark.timeout(600)
def test_nothing_is_lost_or_repeated_through_every_fault(tmp_path):
    assert run_suite(tmp_path, records=4000, kills=3, seed=7).takeovers


@pytest.mark.parametrize(
    ("safeguard", "fault", "symptom"),
    [
        ("outbox", "kill_the_writer_before_it_publishes", "an event is missing"),
        ("fencing", "freeze_the_writer_until_it_is_replaced", "an event was repeated"),
    ],
)
def test_the_suite_fails_without_a_safeguard(stack, service, safeguard, fault, symptom):
    service.env["WITHOUT"] = safeguard
    with pytest.raises(AssertionError, match=symptom):
        Faults(stack, service, seed=0).run(600, [fault])
