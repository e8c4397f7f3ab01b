"""Translation of what users read."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication

from ...core.errors import Message


def tr(text: str) -> str:
    return str(QCoreApplication.translate("Zonewright", text))


def render(message: Message) -> str:
    return message.render(tr)
