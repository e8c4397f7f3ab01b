"""The plugin's own folder in the QGIS profile."""

from __future__ import annotations

import importlib
import site
import sys
from pathlib import Path

from qgis.core import QgsApplication


def own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "zonewright")


def packages_folder() -> Path:
    """One for each Python, since QGIS keeps a profile through its upgrades."""
    return own_folder() / "packages" / sys.implementation.cache_tag


def use_packages() -> None:
    """They come last on the path, so that none can replace what QGIS ships."""
    for folder in sorted(packages_folder().glob("[!.]*")):
        site.addsitedir(str(folder))
    importlib.invalidate_caches()
