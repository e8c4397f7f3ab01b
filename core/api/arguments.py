"""Checks a caller's values, as QGIS checks a parameter's. Each error names the keyword."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..arrays import Floats, Mask
from ..errors import Message, ZonewrightError
from ..typed import parse_list

Shape = tuple[int, ...]


def refusal(name: str, wanted: Message, value: object) -> ZonewrightError:
    return ZonewrightError(
        "{name}: expected {wanted}, and got {value}.", name=name, wanted=wanted, value=value
    )


def number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> float:
    if (
        not isinstance(value, numbers.Real)
        or not least <= float(value) <= most
        or math.isinf(value)
    ):
        wanted = Message("a finite number from {least:g} to {most:g}", least=least, most=most)
        raise refusal(name, wanted, repr(value))
    return float(value)


def limit(name: str, value: object) -> float:
    """None is no limit."""
    return math.inf if value is None or value == math.inf else number(name, value)


def whole(name: str, value: object, least: int = 0, most: int = 2**31 - 1) -> int:
    if not isinstance(value, numbers.Real) or not least <= float(value) <= most or float(value) % 1:
        wanted = Message("a whole number from {least} to {most}", least=least, most=most)
        raise refusal(name, wanted, repr(value))
    return int(float(value))


def flag(name: str, value: object) -> bool:
    """Python would take the text "false" for true."""
    return bool(whole(name, int(value) if isinstance(value, np.bool_) else value, 0, 1))


def number_list(name: str, values: object, least: float, most: float) -> list[float]:
    if isinstance(values, str):
        return parse_list(values, Message("{name}", name=name), least, most)
    listed = list(values) if isinstance(values, Iterable) else [values]
    return [number(name, each, least, most) for each in listed or [values]]


def raster(name: str, values: object, shape: Shape | None = None, signed: bool = True) -> Floats:
    """With NaN for NoData, which a masked array's mask is too."""
    array = _array(name, values)
    if array.ndim != 2 or not array.size:
        raise refusal(name, Message("a raster with rows and columns"), array.shape)
    if shape is not None and array.shape != shape:
        raise refusal(name, Message("a raster of the shape {shape}", shape=shape), array.shape)
    wrong = np.isinf(array) if signed else np.isinf(array) | (array < 0)
    if wrong.any():
        row, column = np.argwhere(wrong)[0].tolist()
        wanted = Message(
            "a finite number from {least:g} to {most:g}",
            least=-math.inf if signed else 0,
            most=math.inf,
        )
        raise refusal(f"{name}[{row}, {column}]", wanted, array[row, column])
    return array


def rasters(
    name: str, values: Any, shape: Shape | None = None, signed: bool = True
) -> dict[str, Floats]:
    """By name, from one raster, a stack or list of them, or a mapping of names to them."""
    if values is None:
        return {}
    if not isinstance(values, Mapping):
        is_list = isinstance(values, (list, tuple)) and all(np.ndim(each) == 2 for each in values)
        stack = values if is_list else _array(name, values)
        stack = stack if is_list or stack.ndim == 3 else [stack]
        values = {f"{name}[{place}]": each for place, each in enumerate(stack)}
    found = {}
    for key, each in values.items():
        found[str(key)] = raster(str(key), each, shape, signed)
        shape = found[str(key)].shape
    return found


def mask(name: str, values: object, shape: Shape) -> Mask:
    """The cells where any of the rasters has data other than zero."""
    marked = np.zeros(shape, bool)
    for each in rasters(name, values, shape).values():
        marked |= np.abs(each) > 0
    return marked


def _array(name: str, values: Any) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.asarray(np.ma.filled(np.ma.asarray(values, float), math.nan))
    except (TypeError, ValueError):
        raise refusal(
            name, Message("a raster with rows and columns"), type(values).__name__
        ) from None
