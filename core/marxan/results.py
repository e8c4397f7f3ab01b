"""Solutions in Marxan's own files, for the tools that read them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Mask
from ..reserve.measures import Measures
from ..reserve.problem import ReserveProblem
from ..tables import as_text
from .project import Project
from .settings import InputFile

# The spaces at the end of two names are Marxan's.
MISSING_VALUES = (
    *("Conservation Feature", "Feature Name", "Target", "Amount Held", "Occurrence Target "),
    *("Occurrences Held", "Separation Target ", "Separation Achieved", "Target Met", "MPM"),
)
SUMMARY = (
    *("Run_Number", "Score", "Cost", "Planning_Units", "Connectivity", "Connectivity_Total"),
    *("Connectivity_In", "Connectivity_Edge", "Connectivity_Out", "Connectivity_In_Fraction"),
    *("Penalty", "Shortfall", "Missing_Values", "MPM"),
)


def result_pattern(settings: InputFile) -> re.Pattern[str]:
    """Matches the name of every file that `result_files` may give."""
    kinds = {r"r\d{5,}": "SAVERUN", "best": "SAVEBEST", r"mv(best|\d{5,})": "SAVETARGMET"}
    kinds |= {"sum": "SAVESUMMARY", "ssoln": "SAVESUMSOLN"}
    names = (
        re.escape(_file_name(settings, "/", key)).replace("/", kind) for kind, key in kinds.items()
    )
    return re.compile("|".join(names), re.IGNORECASE)


def _file_name(settings: InputFile, kind: str, key: str) -> str:
    scenario = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", settings.text("SCENNAME"))[:100] or "output"
    return f"{scenario}_{kind}.{'txt' if _is_text(settings, key) else 'csv'}"


def _is_text(settings: InputFile, key: str) -> bool:
    return settings.text(key).split()[:1] == ["2"]


def result_files(
    project: Project, problem: ReserveProblem, plans: Sequence[tuple[Mask, Measures]]
) -> dict[str, str]:
    """The content of each file by its name. Each solution is a run, and the first is the best."""
    settings, ids, files = project.settings, project.ids.tolist(), {}

    def add(name: str, key: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        file = io.StringIO()
        quote = "" if header[0] == "PUID" else '"'
        file.write(",".join(quote + each + quote for each in header) + "\n")
        csv.writer(file, lineterminator="\n").writerows(rows)
        files[_file_name(settings, name, key)] = file.getvalue()

    summary = []
    for number, (selected, found) in enumerate(plans, 1):
        chosen = selected[: len(ids)].astype(int)
        wanted = np.where(project.targets > 0, project.targets, 1)
        met = found.held >= project.targets * (1 - 1e-9)
        shares = np.where(met, 1, found.held / wanted)
        occurrences = project.amounts.astype(bool) @ chosen
        missing = [
            (
                feature,
                as_text(name),
                target,
                held,
                0,
                count,
                0,
                0,
                "yes" if share == 1 else "no",
                share,
            )
            for feature, name, target, held, count, share in zip(
                project.feature_ids.tolist(),
                project.names,
                project.targets.tolist(),
                found.held.tolist(),
                occurrences.tolist(),
                shares.tolist(),
            )
        ]
        for run, key in [(f"{number:05}", "SAVERUN"), ("best", "SAVEBEST")][: 1 + (number == 1)]:
            header = (
                ("planning_unit", "solution") if _is_text(settings, key) else ("PUID", "SOLUTION")
            )
            add(run if run == "best" else f"r{run}", key, header, zip(ids, chosen.tolist()))
            add(f"mv{run}", "SAVETARGMET", MISSING_VALUES, missing)
        shortfall = float((project.targets - found.held)[~met].sum())
        figures = (number, found.objective, found.cost, found.cells, found.perimeter)
        summary.append(
            (
                *figures,
                *_connectivity(problem, selected),
                0,
                shortfall,
                int((~met).sum()),
                float(shares.min()),
            )
        )
    add("sum", "SAVESUMMARY", SUMMARY, summary)
    counts = np.sum([selected[: len(ids)] for selected, _ in plans], axis=0)
    add("ssoln", "SAVESUMSOLN", ("planning_unit", "number"), zip(ids, counts.tolist()))
    return files


def _connectivity(problem: ReserveProblem, selected: Mask) -> list[float]:
    """All boundary, that with both, one or no sides selected, and the first as a share of all."""
    graph = problem.graph
    sides = selected[graph.first].astype(int) + selected[graph.second]
    outside, edge, inside = np.bincount(sides, graph.length, 3).tolist()
    total = inside + edge + outside
    return [total, inside, edge, outside, inside / total if total else 0]
