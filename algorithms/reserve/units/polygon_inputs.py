"""The parameters that state a reserve problem on polygons."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ....core.arrays import Floats, Mask
from ....core.control import Control
from ....core.errors import Message, ZonewrightError, first_few
from ....core.reserve.analysis.diagnosis import check_locks
from ....core.reserve.targets import warn_of_absent, warn_of_left_out
from ....core.typed import parse_number
from ...framework import parameters
from ...framework.run import Run
from ...framework.translation import tr
from ...reading.features import (
    features_of,
    warn_of_classes,
    whole_total,
)
from ...reading.polygons import Polygons, field_of, read_polygons
from ...reading.unit_cover import marked_units
from ...reading.zonal import Zonal
from .base import TargetSettings
from .polygon_units import PolygonUnits


def layer_definitions(optional: bool, help: str) -> list[Any]:
    return [
        parameters.polygons("UNITS", tr("Planning units"), help, optional),
        parameters.field("ID_FIELD", tr("Id field"), tr("Names each unit."), "UNITS"),
    ]


def field_definitions() -> list[Any]:
    return [
        parameters.field(
            "COST_FIELD",
            tr("Cost field"),
            tr("Without this or a cost raster, a unit costs 1."),
            "UNITS",
        ),
        parameters.field(
            "STATUS_FIELD", tr("Status field"), tr("2 is locked in, and 3 locked out."), "UNITS"
        ),
        parameters.field(
            "FEATURE_FIELDS",
            tr("Feature fields"),
            tr("Each holds a feature's amount in the unit. Empty is 0."),
            "UNITS",
            several=True,
        ),
        *parameters.advanced(
            parameters.number(
                "SNAP_DISTANCE",
                tr("Snapping distance (m)"),
                tr("Units this close are neighbours. Unset is 1% of a typical unit's width."),
                None,
            )
        ),
    ]


def id_of(value: object) -> object:
    """As given. A whole number stays one, though it is stored as a decimal or as plain digits."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    text = str(value).strip()
    if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text) and abs(int(text)) < 2**63:
        return int(text)
    return None if value is None else text


class UnitInputs:
    def __init__(self, run: Run, more_fields: Sequence[str] = ()) -> None:
        layer = self._layer = run.vector("UNITS")
        keys = ("ID_FIELD", "COST_FIELD", "STATUS_FIELD")
        self._id, self._cost_field, self._status = (run.text(key) for key in keys)
        self._amounts = run.fields("FEATURE_FIELDS", layer)
        named = filter(
            None, [self._id, self._cost_field, self._status, *self._amounts, *more_fields]
        )
        self._fields = {name: field_of(layer, name) for name in named}
        self._cost = run.raster("COST") if run.is_set("COST") else None
        if self._cost and self._cost_field:
            raise ZonewrightError(
                "Give the cost as a field (COST_FIELD) or a raster (COST), not both."
            )
        self._rasters = run.rasters("FEATURES")
        self._features = features_of(self._rasters, taken=self._amounts)
        self._locks = [run.layers(key) for key in ("LOCKED_IN", "LOCKED_OUT")]
        self.target_settings = TargetSettings.of(
            run, [*([name] for name in self._amounts), *(e.names for e in self._features)]
        )
        self._snap = run.number("SNAP_DISTANCE") if run.is_set("SNAP_DISTANCE") else None
        self._transforms = run.context.transformContext()

    def read(self, control: Control) -> PolygonUnits:
        others = [*self._rasters, *self._locks[0], *self._locks[1]]
        polygons = read_polygons(
            self._layer, list(self._fields.values()), others, self._transforms, control
        )
        self._values = dict(zip(self._fields, polygons.values))
        self._ids = self._named(polygons)
        control.progress(0.4)
        status = self.numbers(self._status, 0) if self._status else np.zeros(len(self._ids))
        self._refuse(self._status, ~np.isin(status, range(4)), Message("0, 1, 2 or 3"))
        locks = [status == 2, status == 3]
        for lock, sources in zip(locks, self._locks):
            for source in sources:
                lock |= marked_units(source, polygons, control)
        cost, inside = self._costs(polygons, control)
        amounts = self._all_amounts(polygons, inside, control)
        stated = self.target_settings.stated(
            polygons.graph(self._snap, control),
            cost,
            amounts,
            [locks[0] & inside, locks[1] | ~inside],
        )
        units = PolygonUnits(*stated, self._ids, polygons, np.arange(len(self._ids)))
        check_locks(units.problem, units.where)
        return units

    def numbers(self, field: str, blank: float = math.nan) -> Floats:
        def number(value: object) -> float:
            if value is None or str(value).strip() in ("", "nan"):
                return blank
            found = value if isinstance(value, (int, float)) else parse_number(str(value), ".")
            return math.nan if found is None else found

        values = np.array(list(map(number, self._values[field])), float)
        self._refuse(field, ~np.isfinite(values) | (values < 0), Message("a number from 0 up"))
        return values

    def _refuse(self, field: str, wrong: Mask, wanted: Message) -> None:
        if wrong.any():
            value = self._values[field][unit := int(wrong.argmax())]
            raise ZonewrightError(
                'The layer "{layer}", unit {id}: the field "{field}" should hold {wanted}, but '
                'holds "{value}".',
                layer=self._layer.name,
                id=self._ids[unit],
                field=field,
                wanted=wanted,
                value="" if value is None else value,
            )

    def _named(self, polygons: Polygons) -> list[Any]:
        if not self._id:
            return polygons.feature_ids
        ids = list(map(id_of, self._values[self._id]))
        where = {"layer": self._layer.name, "field": self._id}
        if None in ids:
            text = 'The layer "{layer}": feature {feature} has no id in the field "{field}".'
            raise ZonewrightError(text, feature=polygons.feature_ids[ids.index(None)], **where)
        if repeated := [each for each, count in Counter(ids).items() if count > 1]:
            text = 'The layer "{layer}": these ids in the field "{field}" are repeated: {ids}.'
            raise ZonewrightError(text, ids=first_few(repeated), **where)
        return ids

    def _costs(self, polygons: Polygons, control: Control) -> tuple[Floats, Mask]:
        """And the units that are in the study area."""
        inside = np.ones(len(self._ids), bool)
        if self._cost is None:
            return self.numbers(self._cost_field) if self._cost_field else inside * 1.0, inside
        cost, inside = Zonal(self._cost, polygons, control).sums(1)
        if not inside.any():
            raise ZonewrightError(
                'The layer "{name}" has no data in any unit.', name=self._cost.name
            )
        if len(outside := np.flatnonzero(~inside)):
            text = 'The layer "{name}" has no data in {count} unit(s), which are left out: {ids}.'
            ids = first_few([self._ids[each] for each in outside])
            control.warn(Message(text, name=self._cost.name, count=len(outside), ids=ids))
        return cost, inside

    def _all_amounts(self, polygons: Polygons, inside: Mask, control: Control) -> sparse.csr_matrix:
        rows = [sparse.csr_matrix(self.numbers(name, 0) * inside) for name in self._amounts]
        warn_of_classes(self._features, control)
        left_out = {}
        for source in self._rasters:
            zonal = Zonal(source, polygons, control)
            for each in (feature for feature in self._features if feature.source is source):
                sums = zonal.sums(each.band)[0] * inside
                left_out[each.names[0]] = (sums.sum(), whole_total(each, control))
                rows.append(sparse.csr_matrix(sums))
        warn_of_left_out(left_out, Message("outside the units"), control)
        warn_of_absent(self.target_settings.names, [each.nnz for each in rows], control)
        return sparse.vstack([sparse.csr_matrix((0, len(inside))), *rows], "csr")
