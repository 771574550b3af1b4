"""Counts the false and the unproved claims about random models in random units.

python -m tests.properties.count_claims --seeds 1..20000 --jobs 2
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.properties.unit_models import FAMILIES, Case, judge, random_case, solve

_VERDICTS = ("proved", "unproved", "false")


def _judged(flags: argparse.Namespace, seed: int) -> tuple[Case, str, str] | None:
    case = random_case(seed, rescaled=not flags.base_units)
    if flags.family not in (None, case.family, case.kind):
        return None
    verdict, reason = judge(case, flags.time_limit)
    return case, verdict, reason


def _show(case: Case, time_limit: float) -> None:
    print(f"# {case.family}, in units {case.units}\n{case.text}")
    print(f"data: {case.data}\nkeywords: {case.keywords}\ntruth: {case.status}, {case.optimum}")
    print("verdict:", *judge(case, time_limit))
    result = solve(case, time_limit).to_json()
    for field in ("status", "stop", "solver", "verified", "objective", "bound", "variables", "notes"):
        print(f"{field}: {result.get(field)}")


def _tabulate(title: str, counts: Counter[tuple[str, str]]) -> None:
    print(f"\n{title:20}", *(f"{verdict:>9}" for verdict in _VERDICTS))
    for name in sorted({name for name, _ in counts}):
        row = [counts[name, verdict] for verdict in _VERDICTS]
        print(f"{name:20}", *(f"{count:9}" for count in row), f"{row[0] / sum(row):8.1%}")


def main() -> int:
    """Runs the seeds, and fails if a claim is false or under 97% are proved."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="1..200", metavar="FIRST..LAST")
    parser.add_argument("--jobs", type=int, default=1)
    names = sorted({*FAMILIES, *(kind for kind, _ in FAMILIES.values())})
    parser.add_argument("--family", choices=names, help="only this family or kind")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one case and its result")
    parser.add_argument("--base-units", action="store_true", help="keep every unit at 1")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    flags = parser.parse_args()
    if flags.show is not None:
        _show(random_case(flags.show, rescaled=not flags.base_units), flags.time_limit)
        return 0

    first, last = map(int, flags.seeds.split(".."))
    seeds = range(first, last + 1)
    rows = []
    with ProcessPoolExecutor(flags.jobs) as pool:
        for seed, judged in zip(seeds, pool.map(partial(_judged, flags), seeds), strict=True):
            if judged:
                case, verdict, reason = judged
                rows.append((case.kind, case.method, verdict))
                if verdict != "proved":
                    way = " ".join(filter(None, [case.method, case.keywords.get("solver")]))
                    units = " ".join(f"{unit:.0e}" for unit in case.units)
                    print(seed, verdict, case.family, f"({way}; {units}):", *reason.split(), flush=True)

    total = Counter(("all", verdict) for _, _, verdict in rows)
    _tabulate("Kind", Counter((kind, verdict) for kind, _, verdict in rows))
    _tabulate("Method", Counter((method, verdict) for _, method, verdict in rows))
    _tabulate("Total", total)
    return int(total["all", "false"] > 0 or total["all", "proved"] < 0.97 * len(rows))


if __name__ == "__main__":
    sys.exit(main())
