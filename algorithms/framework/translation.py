"""Translation of what users read, from the catalogues in `i18n`."""

from __future__ import annotations

import json
import re
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication

from ...core.errors import Message

CATALOGUES = Path(__file__).parents[2] / "i18n"
_QUOTED = r'(?:"(?:[^"\\]|\\.)*"\s*)+'


def tr(text: str) -> str:
    return _own_catalogue().get(text) or text


def render(message: Message) -> str:
    return message.render(tr)


def read_catalogue(path: Path) -> dict[str, str]:
    """A gettext file is read as it is, so that a clone needs no build step."""

    def joined(quoted: str) -> str:
        return "".join(json.loads(line) for line in quoted.splitlines() if line.strip())

    entries = re.findall(rf"(?m)^msgid ({_QUOTED})msgstr ({_QUOTED})", path.read_text("utf-8"))
    return {joined(text): joined(translated) for text, translated in entries if joined(text)}


@cache
def _own_catalogue() -> dict[str, str]:
    """QGIS changes its language only when it restarts."""
    language = re.split("[_-]", QgsApplication.locale())[0]
    found = [each for each in CATALOGUES.glob("*.po") if each.stem.split("_")[0] == language]
    return read_catalogue(found[0]) if found else {}
