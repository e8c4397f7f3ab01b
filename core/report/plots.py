"""Plots for a report."""

from __future__ import annotations

import io
from collections.abc import Sequence

from .colours import SEA
from .maps import data_address

MAX_LABELS = 25


def numbered_plot(
    points: Sequence[tuple[float, float]],
    proven: Sequence[bool],
    x_label: str,
    y_label: str,
    is_front: bool = False,
) -> str:
    """Solutions numbered from 1; those that are not proven are hollow. Gives a data address."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, 3.6))
    axes = figure.add_axes((0.11, 0.14, 0.87, 0.83))
    few = len(points) <= MAX_LABELS
    if is_front:
        axes.plot(*zip(*sorted(points)), color=SEA[1], drawstyle="steps-post", zorder=1)
    fills = [SEA[-1] if each else "white" for each in proven]
    axes.scatter(*zip(*points), s=42 if few else 14, c=fills, edgecolors=SEA[-1], zorder=2)
    numbers: dict[tuple[float, float], list[str]] = {}
    for number, point in enumerate(points, 1):
        if few or number == 1 or number % (10 * (len(points) // 150 + 1)) == 0:
            numbers.setdefault(point, []).append(str(number))
    for point, labels in numbers.items():
        axes.annotate(", ".join(labels), point, (-4, 6), textcoords="offset points", ha="right")
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.margins(0.08, 0.14)
    axes.grid(color="#e8e8e8")
    axes.set_axisbelow(True)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    file = io.BytesIO()
    figure.savefig(
        file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    return data_address("image/svg+xml", file.getvalue())
