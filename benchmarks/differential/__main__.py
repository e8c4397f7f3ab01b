"""Usage: scripts/python benchmarks/differential [COUNT [FIRST_SEED]]

Goes on until COUNT problems have really been compared, and exits with 1 if any showed a fault.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from pathlib import Path

sys.path[:1] = [str(Path(__file__).parents[1]), str(Path(__file__).parents[2] / "tests")]

from measure import header, row

from differential.run import Trial, trials


def main(count: int = 10_000, first_seed: int = 0) -> int:
    start, done = time.perf_counter(), list[Trial]()
    for trial in trials(count, first_seed):
        done.append(trial)
        if trial.fault:
            print(f"seed {trial.seed}, {', '.join(trial.tags)}: {trial.fault}", flush=True)
    header("Differential run", "Kind", "Compared", "Not proven", "Not compared", "Faults")
    counts = Counter((tag, each.verdict) for each in done for tag in ("all", *each.tags))
    for tag in sorted({tag for tag, _ in counts}):
        agrees, unproven, skipped, faults = (
            counts[tag, each] for each in ("agrees", "unproven", "skipped", "fault")
        )
        row([tag, agrees + unproven + faults, unproven, skipped, faults])
    print(f"\nSeeds {first_seed} to {done[-1].seed}, in {time.perf_counter() - start:.0f} s.")
    return int(any(each.fault for each in done))


sys.exit(main(*map(int, sys.argv[1:])))
