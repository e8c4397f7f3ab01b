"""Writes docs/reference.md from the algorithms. Usage: scripts/python scripts/reference.py"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

from zonewright.algorithms.provider import algorithms

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
INTRODUCTION = """# Reference

Generated from the algorithms by `scripts/python scripts/reference.py`.

On the command line, repeat a key for several layers, give a choice by its number, and write `false`
for a flag, since QGIS reads `no` as true. Of the outputs, only `OUTPUT` must be given.
"""


def _row(parameter: Any) -> str:
    default, meaning = parameter.defaultValue(), parameter.help()
    if parameter.type() == "enum":
        meaning += " " + "; ".join(f"**{n}** {each}" for n, each in enumerate(parameter.options()))
    if default is None:
        optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        default = "–" if optional else "required"
    elif isinstance(default, (bool, int, float)):
        default = str(default).lower() if isinstance(default, bool) else f"{default:g}"
    return f"| `{parameter.name()}` | {parameter.description()} | {default} | {meaning} |"


def page() -> str:
    lines = [INTRODUCTION]
    for algorithm in algorithms():
        algorithm.initAlgorithm()
        parameters = algorithm.parameterDefinitions()
        lines += [
            f"## {algorithm.name()}\n",
            f"**{algorithm.displayName()}.** {algorithm.shortHelpString()}\n",
        ]
        lines += [
            "| Key | Label | Default | Meaning |",
            "| --- | --- | --- | --- |",
            *map(_row, parameters),
        ]
        keys = {each.name() for each in parameters}
        if values := [each for each in algorithm.outputDefinitions() if each.name() not in keys]:
            lines += ["\n| Result | Meaning |", "| --- | --- |"]
            lines += [f"| `{each.name()}` | {each.description()} |" for each in values]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    application = QgsApplication([], False)
    PAGE.write_text(page(), "utf-8")
