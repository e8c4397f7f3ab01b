"""Generated interest maps, with values from 1 to 6."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..errors import ZonewrightError
from ..space.shape import Shape, measure, window_of

BEST = 6
PLANTED_CELLS = 24  # a little more than the paper's largest zone
SEVERAL = 3
ATTEMPTS = 200


class InterestKind(IntEnum):
    """The paper's seven, and one of our own. In the order of the KIND parameter."""

    RANDOM = 0
    ONE_VERY_COMPACT = 1
    ONE_COMPACT = 2
    ONE_NOT_COMPACT = 3
    SEVERAL_VERY_COMPACT = 4
    SEVERAL_COMPACT = 5
    SEVERAL_NOT_COMPACT = 6
    SMOOTH = 7


def interest_map(
    kind: InterestKind, feasible: Mask, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """The interest, and the number of the planted area that each cell is in, or 0."""
    planted = np.zeros(feasible.shape, np.uint8)
    if kind is InterestKind.SMOOTH:
        return _smooth(feasible.shape, rng), planted
    if kind is InterestKind.RANDOM:
        return rng.integers(1, BEST + 1, feasible.shape).astype(float), planted
    several, looseness = divmod(kind - 1, 3)
    for number in range(1, (SEVERAL if several else 1) + 1):
        room = feasible & ~ndimage.binary_dilation(planted, iterations=2)
        planted[_placed(looseness, room, rng)] = number
    background = rng.integers(1, BEST, feasible.shape)
    return np.where(planted > 0, BEST, background).astype(float), planted


def _smooth(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Broad banks with finer relief on them, as a sea floor has."""
    frequency = np.hypot(
        np.fft.fftfreq(2 * shape[0], 1.0)[:, None], np.fft.rfftfreq(2 * shape[1], 1.0)
    )
    amplitude = (frequency**2 + (2 / max(shape)) ** 2) ** -1.15
    phases = np.exp(2j * np.pi * rng.random(frequency.shape))
    field = np.fft.irfft2(amplitude * phases)[: shape[0], : shape[1]]
    return (1 + (BEST - 1) * (field - field.min()) / np.ptp(field)).astype(np.float32).astype(float)


def _placed(looseness: int, room: Mask, rng: np.random.Generator) -> tuple[Ints, Ints]:
    for _ in range(ATTEMPTS if room.any() else 0):
        area = _area(looseness, rng)
        places = np.argwhere(ndimage.binary_erosion(room, area))
        if len(places):
            corner = rng.choice(places) - np.array(area.shape) // 2
            rows, columns = (np.argwhere(area) + corner).T
            return rows, columns
    raise ZonewrightError(
        "There is no room to plant areas of {cells} cells clear of the other activities. Use a "
        "larger map, fewer activities, a smaller distance or another seed.",
        cells=PLANTED_CELLS,
    )


def _area(looseness: int, rng: np.random.Generator) -> Mask:
    """Draws ragged discs, with some cells knocked out, until one is in the wanted class."""
    raggedness, knocked_out = ((0.4, 0), (1.0, 1), (0.4, 9))[looseness]
    distance = np.hypot(*np.mgrid[-6:7, -6:7]).ravel()
    while True:
        nearest = np.argsort(distance + rng.normal(0, raggedness, distance.size))
        cells = rng.permutation(nearest[: PLANTED_CELLS + knocked_out])[:PLANTED_CELLS]
        area = window_of(cells, 13)[0]
        if _looseness(measure(area)) == looseness:
            return area


def _looseness(shape: Shape) -> int | None:
    """The paper's classes: very compact, compact, not compact."""
    classes = (
        shape.parts == 1 and shape.holes == 0 and shape.ndc > 0.5,
        shape.parts == 1 and shape.holes == 1 and 0 < shape.ndc <= 0.5,
        shape.parts > 1 and shape.holes > 1 and shape.ndc <= 0,
    )
    return classes.index(True) if any(classes) else None
