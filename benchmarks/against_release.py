"""This checkout beside a release. Usage: scripts/python benchmarks/against_release.py [FAMILY ...]

The two run each problem at the same time, on a core each, so that they meet the same noise.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measure import ROOT, header, row, verdict
from runner import Runner
from suite import Suite

PROVEN = ("optimal", "within_gap")
SLOWEST = 1.1  # the most that a family's geometric mean may be, over the release's


def checkout_of(commit: str) -> Path:
    folder = ROOT / ".env" / "releases" / commit
    if not folder.is_dir():
        archive = subprocess.run(
            ["git", "-C", ROOT, "archive", commit], stdout=subprocess.PIPE, check=True
        )
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def figures(results: dict[str, Any]) -> list[str]:
    if results["STATUS"] == "failed":
        return ["failed", "", ""]
    gap = results["GAP_PERCENT"]
    return [results["STATUS"], "" if gap is None else f"{gap:.2f}", f"{results['SECONDS']:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY")
    parser.add_argument("--release", default="3493a2c", help="its commit")
    options, summary = parser.parse_args(), []
    with (
        tempfile.TemporaryDirectory() as scratch,
        Runner(checkout_of(options.release)) as old,
        Runner(ROOT) as new,
        ThreadPoolExecutor(2) as pool,
    ):
        suite = Suite(Path(scratch), new)
        for family in options.families or suite.families:
            header(family, "Problem", "Release", "Gap (%)", "s", "Now", "Gap (%)", "s")
            pairs = []
            for case in suite.families[family]():
                runs = [
                    pool.submit(each.run, case.algorithm, case.parameters) for each in (old, new)
                ]
                pairs.append([each.result() for each in runs])
                row([case.name, *figures(pairs[-1][0]), *figures(pairs[-1][1])])
            summary.append([family, *compared(pairs)])
    header(
        "Summary",
        "Family",
        "Problems",
        "Proven then",
        "Now",
        "Lost",
        "Mean then",
        "Now",
        "Ratio",
        "Target",
    )
    for each in summary:
        row(each)


def compared(pairs: list[list[dict[str, Any]]]) -> list[object]:
    proven = [sum(each["STATUS"] in PROVEN for each in side) for side in zip(*pairs)]
    lost = sum(then["STATUS"] in PROVEN and now["STATUS"] not in PROVEN for then, now in pairs)
    timed = [pair for pair in pairs if all("SECONDS" in each for each in pair)]
    then, now = (
        statistics.geometric_mean(each["SECONDS"] for each in side) for side in zip(*timed)
    )
    met = not lost and now <= SLOWEST * then
    return [
        len(pairs),
        *proven,
        lost,
        f"{then:.2f} s",
        f"{now:.2f} s",
        f"{now / then:.2f}",
        verdict(met),
    ]


if __name__ == "__main__":
    main()
