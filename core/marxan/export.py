"""A reserve problem as the files of a Marxan project."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from ..errors import Message
from ..reserve.problem import ReserveProblem

SETTINGS_FILE, RESULTS_FOLDER = "input.dat", "output"
DATA_FILES = {
    "PUNAME": "pu.dat",
    "SPECNAME": "spec.dat",
    "PUVSPRNAME": "puvspr.dat",
    "BOUNDNAME": "bound.dat",
}
FILES = [SETTINGS_FILE, *(f"input/{name}" for name in DATA_FILES.values())]
PENALTY_FACTOR = 10  # At 1, a missed target costs Marxan only what meeting it alone would.
ROWS_AT_ONCE = 100_000
# Ten runs of adaptive annealing, each followed by iterative improvement, with results as CSV.
SETTINGS = {
    **{"PROP": 0.5, "RANDSEED": -1, "NUMREPS": 10, "NUMITNS": 1_000_000, "STARTTEMP": -1},
    **{"COOLFAC": 0, "NUMTEMP": 10_000, "COSTTHRESH": 0, "THRESHPEN1": 0, "THRESHPEN2": 0},
    **{"INPUTDIR": "input", **DATA_FILES, "SCENNAME": "output", "OUTPUTDIR": RESULTS_FOLDER},
    **dict.fromkeys(("SAVERUN", "SAVEBEST", "SAVESUMMARY", "SAVETARGMET", "SAVESUMSOLN"), 3),
    **{"RUNMODE": 1, "MISSLEVEL": 1, "ITIMPTYPE": 0, "HEURTYPE": -1, "VERBOSITY": 2},
}


def marxan_ids(ids: Sequence[object] | None, count: int) -> Ints:
    """The units' own, if Marxan can hold them all; else from 1."""
    if ids is not None and all(isinstance(each, int) and 0 <= each < 2**30 for each in ids):
        return np.array(ids)
    return np.arange(1, count + 1)


def project_files(
    problem: ReserveProblem, names: Sequence[str], ids: Ints, control: Control
) -> dict[str, Iterator[str]]:
    """The text of each of `FILES`, piece by piece."""
    graph, rules = problem.graph, problem.rules
    _warn_of_rules(problem, control)
    # Marxan knows one outside. An enclosed gap is a hole only if it is a unit, which is locked out.
    listed = np.arange(graph.nodes) < graph.units
    if rules.no_holes and not rules.allow_islands:
        listed |= graph.rest(np.arange(graph.nodes) == graph.outside)
    nodes, number = np.flatnonzero(listed), np.zeros(graph.nodes, np.int64)
    number[nodes] = np.append(ids, ids.max() + 1 + np.arange(len(nodes) - len(ids)))
    nodes = nodes[np.argsort(number[nodes])]
    status = 2 * problem.locked_in + 3 * problem.locked_out
    amounts = problem.amounts[:, nodes].tocsc()  # Marxan needs them in the order of the units.
    holders = np.repeat(number[nodes], np.diff(amounts.indptr))
    features = np.arange(1, len(names) + 1)
    penalties, words = np.full(len(names), PENALTY_FACTOR), np.array(list(map(_word, names)))
    settings = {"BLM": float(problem.boundary_weight), **SETTINGS}
    texts = [
        (f"{key} {value}\n" for key, value in settings.items()),
        _table("id,cost,status", [number[nodes], problem.cost[nodes], status[nodes]], control),
        _table("id,target,spf,name", [features, problem.targets, penalties, words], control),
        _table("species,pu,amount", [amounts.indices + 1, holders, amounts.data], control),
        _table("id1,id2,boundary", _boundaries(problem, number, listed), control),
    ]
    return dict(zip(FILES, texts))


def _warn_of_rules(problem: ReserveProblem, control: Control) -> None:
    if problem.rules.any:
        text = (
            "A Marxan project cannot hold shape rules. For the same plan, set them again when you "
            "solve it with Zonewright."
        )
        control.warn(Message(text))
    if problem.rules.no_holes and problem.graph.land is not None:
        control.warn(Message("In a Marxan project, land counts as the outside, for holes too."))


def _boundaries(problem: ReserveProblem, number: Ints, listed: np.ndarray) -> list[np.ndarray]:
    """A unit's borders with all that is no unit add up to one with itself."""
    graph = problem.graph
    inner = listed[graph.first] & listed[graph.second]
    outer = listed[graph.first] != listed[graph.second]
    owners = np.where(listed[graph.first], graph.first, graph.second)[outer]
    edges: Floats = np.bincount(owners, graph.length[outer], graph.nodes).astype(float)
    on_edge = np.flatnonzero(edges)
    ends = (number[np.append(each[inner], on_edge)] for each in (graph.first, graph.second))
    return [*ends, np.append(graph.length[inner], edges[on_edge])]


def _word(name: str) -> str:
    """Marxan takes spaces and most punctuation for separators."""
    return re.sub(r"[^\w.]+", "_", name).strip("_") or "_"


def _table(header: str, columns: Sequence[np.ndarray], control: Control) -> Iterator[str]:
    """Python writes a float with just the digits that give it back."""
    yield header + "\n"
    line = ",".join(["{}"] * len(columns)) + "\n"
    for start in range(0, len(columns[0]), ROWS_AT_ONCE):
        control.check()
        yield "".join(
            map(line.format, *(e[start : start + ROWS_AT_ONCE].tolist() for e in columns))
        )
