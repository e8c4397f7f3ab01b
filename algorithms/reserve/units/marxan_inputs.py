"""A Marxan project as planning units, joined to a layer where one is given."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import numpy as np

from ....core.arrays import Ints
from ....core.control import Control
from ....core.errors import Message, ZonewrightError, first_few
from ....core.marxan.edges import with_outer_edges
from ....core.marxan.project import Project, read_project
from ....core.marxan.settings import InputFile
from ....core.reserve.problem import ReserveProblem, Rules
from ....core.reserve.targets import Targets, warn_of_absent
from ....core.space.units import UnitGraph
from ....core.typed import parse_whole
from ...framework.run import Run
from ...reading.polygons import Polygons, field_of, read_polygons
from ...reading.tables import TableSource
from .base import on_nodes
from .polygon_inputs import id_of
from .polygon_units import PolygonUnits

USUAL_ID_FIELDS = ("PU_ID", "PUID", "ID", "UNIT_ID")


class MarxanInputs:
    def __init__(self, run: Run) -> None:
        self._path = Path(run.file("INPUT").location)
        self.settings = InputFile.read(self._path)
        run.sources["INPUT_FILES"] = [
            TableSource(each.name, str(each), "", b"") for each in self.settings.named_files()
        ]
        self._weight = run.number("BOUNDARY_WEIGHT") if run.is_set("BOUNDARY_WEIGHT") else None
        layer = self._layer = run.vector("UNITS") if run.is_set("UNITS") else None
        self._transforms = run.context.transformContext()
        if layer is not None:
            usual = (each for each in USUAL_ID_FIELDS if layer.fields.lookupField(each) >= 0)
            if not (name := run.text("ID_FIELD") or next(usual, "")):
                text = (
                    'Say which field of "{layer}" holds the ids of the units (ID_FIELD): {fields}.'
                )
                raise ZonewrightError(text, layer=layer.name, fields=layer.fields.names())
            self._field = field_of(layer, name)

    def read(self, rules: Rules, control: Control) -> tuple[Project, PolygonUnits]:
        project = read_project(self._path, self._weight, control)
        count, polygons, owners = len(project.ids), None, np.zeros(0, int)
        if self._layer is not None:
            polygons = read_polygons(self._layer, [self._field], [], self._transforms, control)
            owners = _joined(project, polygons, control)
        if project.graph is None and rules.any:
            raise ZonewrightError(
                "The project has no boundary file (BOUNDNAME), so no shape rule can apply."
            )
        graph = project.graph or UnitGraph.of_borders(count, count + 1, *np.zeros((3, 0), int))

        def on_the_edge() -> Ints | None:
            if polygons is None:
                return None
            drawn = polygons.graph(None, control)
            return owners[drawn.first[drawn.second == drawn.outside]]

        graph = with_outer_edges(graph, on_the_edge, control if rules.no_holes else Control())
        amounts = project.amounts.copy()
        amounts.resize(len(project.names), graph.nodes)
        warn_of_absent(project.names, np.diff(amounts.indptr), control)
        locks = (
            on_nodes(graph, project.status == 2, False),
            on_nodes(graph, project.status == 3, True),
        )
        stated = (on_nodes(graph, project.cost, 0), amounts, project.targets, *locks)
        targets = Targets(project.names, amounts @ np.ones(graph.nodes), project.targets)
        problem = ReserveProblem(graph, *stated, project.boundary_weight)
        return project, PolygonUnits(
            problem, targets, project.ids.tolist(), polygons, owners, False
        )


def _joined(project: Project, polygons: Polygons, control: Control) -> Ints:
    """The unit of each polygon, or −1."""
    places: dict[object, int] = {each: place for place, each in enumerate(project.ids.tolist())}
    numbers = list(map(_number, polygons.values[0]))
    drawn, name = Counter(numbers), polygons.source.name
    if places.keys().isdisjoint(drawn):
        text = 'The layer "{name}" has none of the project\'s ids; it has {ids}. Check ID_FIELD.'
        raise ZonewrightError(text, name=name, ids=first_few(list(drawn), 5))
    faults = [
        (Message("lacks these units, so the map does too"), [e for e in places if e not in drawn]),
        (Message("has ids that the project lacks"), [each for each in drawn if each not in places]),
        (Message("repeats these ids"), [each for each, count in drawn.items() if count > 1]),
    ]
    for fault, ids in faults:
        if ids:
            control.warn(
                Message(
                    'The layer "{name}" {fault}: {ids}.', name=name, fault=fault, ids=first_few(ids)
                )
            )
    return np.array([places.get(each, -1) for each in numbers])


def _number(value: object) -> object:
    """Marxan's ids are numbers, so in a layer "007" and "7.0" are both 7."""
    number = parse_whole(value, ".") if isinstance(value, str) else None
    return id_of(value) if number is None else number
