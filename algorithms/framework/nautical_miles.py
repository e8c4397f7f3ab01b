"""Adds nautical miles to the unit selectors of our dialogs, where QGIS offers only land miles."""

from __future__ import annotations

from qgis.core import QgsUnitTypes
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from .compat import METRES

NAUTICAL_MILES = QgsUnitTypes.decodeDistanceUnit("nautical miles")[0]


def add_to_open_dialogs() -> None:
    """QGIS converts from whichever unit the chosen item holds as its data."""
    metres, label = QgsUnitTypes.toString(METRES), QgsUnitTypes.toString(NAUTICAL_MILES)
    for dialog in QApplication.topLevelWidgets():
        is_processing = isinstance(dialog, QgsProcessingAlgorithmDialogBase)
        algorithm = dialog.algorithm() if is_processing else None
        if algorithm is not None and algorithm.id().startswith("zonewright:"):
            for selector in dialog.findChildren(QComboBox):
                is_of_units = selector.itemText(0) == metres and selector.itemData(0) == METRES
                if is_of_units and selector.findText(label) < 0:
                    selector.insertItem(2, label, int(NAUTICAL_MILES))
