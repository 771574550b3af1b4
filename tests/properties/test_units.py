"""A change of units makes no claim false, and leaves nearly every model proved."""

from functools import cache

from tests.properties.seeds import seeded
from tests.properties.unit_models import judge, random_case

SEEDED = seeded(200)


@cache
def verdict_of(seed):
    return judge(random_case(seed))


@SEEDED
def test_no_claim_is_false(seed):
    verdict, reason = verdict_of(seed)
    assert verdict != "false", f"{reason}; see `python benchmarks/units.py --show {seed}`"


def test_nearly_all_are_proved():
    _, seeds = SEEDED.args
    unproved = {seed: verdict_of(seed) for seed in seeds if verdict_of(seed)[0] != "proved"}
    assert len(unproved) <= 0.03 * len(seeds), unproved
