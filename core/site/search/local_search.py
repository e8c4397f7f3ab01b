"""Good sites by local search, in one piece and with no proof."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ...search.options import Option
from ...space.shape import RING, is_connected, stay_joined
from .. import tuning
from ..problem import SiteProblem


class Window:
    """The surroundings of some cells, with a closed border."""

    def __init__(self, problem: SiteProblem, cells: Ints, margin: int) -> None:
        self.problem = problem
        rows, columns = np.divmod(cells, problem.width)
        self._top, self._left = (max(int(each.min()) - margin, 0) for each in (rows, columns))
        inner = np.s_[self._top : rows.max() + margin + 1, self._left : columns.max() + margin + 1]
        self.values: Floats = np.pad(problem.suitability[inner], 1, constant_values=-math.inf)

    def mask(self, cells: Ints) -> Mask:
        rows, columns = np.divmod(cells, self.problem.width)
        rows, columns = rows - self._top + 1, columns - self._left + 1
        mask = np.zeros(self.values.shape, bool)
        inside = (rows > 0) & (columns > 0) & (rows < len(mask) - 1) & (columns < mask.shape[1] - 1)
        mask[rows[inside], columns[inside]] = True
        return mask

    def cells(self, mask: Mask) -> Ints:
        rows, columns = np.nonzero(mask)
        return (rows + self._top - 1) * self.problem.width + columns + self._left - 1

    def gains(self, mask: Mask) -> Floats:
        """What each cell adds to the objective, or would add."""
        return self.values + self.problem.compactness / 2 * _beside(mask)


def improved(
    problem: SiteProblem, cells: Ints, control: Control, banned: Ints | None = None
) -> Ints | None:
    """Takes the largest part, brings it to size, then exchanges cells while that helps."""
    window = Window(problem, cells, 3 + math.isqrt(problem.size) // 2)
    if banned is not None:
        window.values[window.mask(banned)] = -math.inf
    labels, parts = ndimage.label(window.mask(cells) & (window.values > -math.inf))
    if not parts:
        return None
    mask = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
    count, last = int(mask.sum()), -math.inf
    while True:
        control.check()
        if count == problem.size:
            cells = window.cells(mask)
            if (value := problem.objective(cells)) <= last * (1 + 1e-12) or control.expired():
                return cells
            last, best = value, cells
        gains = window.gains(mask)
        if count <= problem.size:  # At the right size, a cell is added and then the worst dropped.
            offers = np.where(~mask & (_beside(mask) > 0), gains, -math.inf)
            if offers.max() == -math.inf:
                return best if count == problem.size else None
            mask.flat[offers.argmax()], count = True, count + 1
        else:
            units = np.flatnonzero(mask)
            order = units[np.argsort(gains.flat[units], kind="stable")].tolist()
            spare = (
                unit
                for sure in (_is_simple, _leaves_one_part)
                for unit in order
                if sure(mask, unit)
            )
            mask.flat[next(spare)], count = False, count - 1


def annealed(problem: SiteProblem, cells: Ints, seed: int, control: Control) -> list[Ints]:
    """Selections of about the right size. A price on each cell follows the size."""
    window, side = Window(problem, cells, 2 + math.isqrt(problem.size) // 3), problem.side_cost
    if not side or window.values.size > 400 * problem.size:
        return []
    rng, start = np.random.default_rng(seed), window.mask(cells)
    level = window.values[start].mean()
    values = ((window.values - level) / side - 4).astype(np.float32)
    x = np.repeat(start[None], tuning.COPIES, axis=0)
    black = np.indices(start.shape).sum(axis=0) % 2 == 0
    noise = rng.logistic(size=2 * x.size).astype(np.float32)
    price = np.zeros((tuning.COPIES, 1, 1), np.float32)
    for heat in np.geomspace(1.3, 0.15, tuning.SWEEPS).tolist():
        if control.expired():
            break
        for colour in (black, ~black):
            excess = (x.sum(axis=(1, 2), keepdims=True) - problem.size) / problem.size**0.5
            excess = np.clip(excess, -4, 4).astype(np.float32)
            price += 0.03 * excess
            chance = noise[rng.integers(x.size) :][: x.size].reshape(x.shape)
            np.copyto(
                x, values + 2 * _beside(x) - (price + 0.4 * excess) > heat * chance, where=colour
            )
    return [window.cells(each) for each in x if each.any()]


def moves(
    problem: SiteProblem, option: Option[Ints]
) -> tuple[Floats, Callable[[int], Option[Ints] | None]]:
    """The sites one exchange from a site."""
    window = Window(problem, option.units, 1)
    mask = window.mask(option.units)
    outside, gains = ~mask & (_beside(mask) > 0) & (window.values > -math.inf), window.gains(mask)
    added, dropped = (
        np.argsort(-gains[outside])[: tuning.MOVE_WIDTH],
        np.argsort(gains[mask])[: tuning.MOVE_WIDTH],
    )
    change, cells = gains[outside][added, None] - gains[mask][dropped], window.cells(outside)

    def make(move: int) -> Option[Ints] | None:
        add, drop = divmod(move, len(dropped))
        site = np.sort(np.append(np.delete(option.units, dropped[drop]), cells[added[add]]))
        if problem.connected and not is_connected(site, problem.width):
            return None
        return Option(site, site, -problem.objective(site))

    return option.value - change.ravel(), make


def _beside(mask: Mask) -> Ints:
    """How many sides each cell shares with the mask, or with each of a stack of masks."""
    ones, count = mask.view(np.int8), np.zeros(mask.shape, np.int8)
    count[..., 1:-1, :] = ones[..., :-2, :] + ones[..., 2:, :]
    count[..., 1:-1] += ones[..., :-2] + ones[..., 2:]
    return count


def _is_simple(mask: Mask, unit: int) -> bool:
    row, column = divmod(unit, mask.shape[1])
    return stay_joined([bool(mask[row + down, column + across]) for down, across in RING])


def _leaves_one_part(mask: Mask, unit: int) -> bool:
    rest = mask.copy()
    rest.flat[unit] = False
    return bool(ndimage.label(rest)[1] == 1)
