"""Maps in which each value other than 0 is a feature."""

from __future__ import annotations

from ..errors import ZonewrightError

MOST_CLASSES = 1000  # Legends have hundreds at the most. With more, the values are measurements.


def check_class_count(name: str, count: int) -> None:
    if count > MOST_CLASSES:
        raise ZonewrightError(
            'The layer "{name}" has more than {most} different values, so it is no map of '
            "classes. If they are amounts, give it among the features (FEATURES).",
            name=name,
            most=MOST_CLASSES,
        )


def class_number(code: float) -> str:
    return f"{code:.0f}" if code.is_integer() else f"{code:.7g}"
