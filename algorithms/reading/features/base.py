"""What every layer of features gives: labels, and amounts on cells or on units."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....core.arrays import Floats, Mask
from ....core.control import Control
from ....core.reserve.targets import Measure
from ....core.space.amounts import Amounts
from ....core.tables import folded
from ..grid import Grid
from ..polygons import Polygons
from ..sources import Source


@dataclass(frozen=True)
class Label:
    source: Source
    text: str  # a band's description, a class's legend or a field's value; else empty
    measure: Measure = Measure.UNKNOWN
    number: str = ""  # of its band or class, where it is not alone in its layer
    is_alone: bool = True
    is_class: bool = False  # It also answers to its layer and number.


@dataclass(frozen=True)
class OnCells:
    amounts: Amounts
    share_on_grid: float = 1.0  # of the whole feature
    has_data: Mask | None = None  # where that is more than the cells with an amount


class FeatureLayer(ABC):
    """Its amounts come in the order of its labels, which are asked for first."""

    source: Source

    @property
    def is_labelled_by_its_data(self) -> bool:
        """Whether the labels take too long to be read before the run."""
        return False

    @abstractmethod
    def labels(self, grid: Grid | None, control: Control) -> list[Label]:
        """The grid is given once it is known."""

    @abstractmethod
    def on_cells(self, grid: Grid, whole: bool, control: Control) -> Iterator[OnCells]:
        """With `whole`, it also measures what lies beyond the grid."""

    @abstractmethod
    def on_units(self, polygons: Polygons, control: Control) -> Iterator[tuple[Floats, float]]:
        """The amount in each unit, and that of the whole feature, or 0 where that is not known."""


def names_of(labels: Sequence[Label], taken: Sequence[str] = ()) -> list[tuple[str, ...]]:
    """For each feature its own name, and then others that it may share.

    Tables may also use the names that come from a file's name up to its first dot.
    """
    whole = _names(labels, [each.source.name for each in labels], taken)
    short = _names(labels, [each.source.short_name for each in labels], taken)
    claimed = {folded(name) for names in [*whole, taken] for name in names}
    return [
        (*own, *(name for name in other if folded(name) not in claimed))
        for own, other in zip(whole, short)
    ]


def _names(
    labels: Sequence[Label], layers: Sequence[str], taken: Sequence[str]
) -> list[tuple[str, ...]]:
    """Given the name of each label's layer."""
    numbered = [f"{layer}_{each.number}" for each, layer in zip(labels, layers)]
    plain = [
        each.text or (by_number if each.is_class else layer)
        for each, layer, by_number in zip(labels, layers, numbered)
    ]
    counts = Counter(map(folded, plain))
    names, used = [], set(map(folded, taken))
    for label, layer, shared, by_number in zip(labels, layers, plain, numbered):
        name = shared
        if counts[folded(shared)] > 1 and shared != layer:
            name = f"{shared} ({layer})"
        elif counts[folded(shared)] > 1 and not label.is_alone:
            name = by_number
        stem, copies = name, 1
        while folded(name) in used:
            copies += 1
            name = f"{stem} ({copies})"
        used.add(folded(name))
        # These stand for it too, unless another feature is called so.
        others = [layer] * label.is_alone + [by_number] * label.is_class
        names.append((name, shared, *(each for each in others if folded(each) not in counts)))
    return names
