"""Fills a report's template. Everything is escaped, so users' names stay text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ..errors import Translate, ZonewrightError

TEMPLATES = Path(__file__).parents[2] / "resources" / "report"


@dataclass(frozen=True)
class Facts:
    """What every report says about its run."""

    inputs: Sequence[tuple[str, str]]
    settings: Sequence[tuple[str, str]]
    warnings: Sequence[str]


def require_libraries() -> None:
    if missing := [name for name in ("matplotlib", "jinja2") if find_spec(name) is None]:
        raise ZonewrightError(
            "The report needs {packages}. Skip the report, or run Check the setup "
            "(zonewright:checksetup) with INSTALL. By hand, for the Python that QGIS uses: "
            "python -m pip install {packages}",
            packages=" ".join(missing),
        )


def fill(template: str, translate: Translate, **values: object) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    environment.globals["_"] = translate
    return environment.get_template(template).render(**values)


def figure(value: float | None, digits: int = 5) -> str:
    if value is None:
        return "–"
    shown = f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"
    return shown.replace(",", "\u202f")  # In many languages, a comma would mark decimals.
