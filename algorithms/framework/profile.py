"""The plugin's own folder in the QGIS profile."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsApplication

from ...core.solvers.installing import use


def own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "zonewright")


def packages_folder() -> Path:
    """One for each Python, since QGIS keeps a profile through its upgrades."""
    return own_folder() / "packages" / sys.implementation.cache_tag


def use_packages() -> None:
    for folder in sorted(packages_folder().glob("[!.]*")):
        use(folder)
