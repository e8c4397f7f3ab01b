"""Run by `qgis --code`: a new user's first minutes. It writes what it saw to `seen.json`."""

import json
import os
import sys
import time
import traceback

import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase, QgsProcessingToolboxTreeView
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMenu, QScrollArea
from qgis.utils import iface

seen = {}


def wait_for(condition, seconds=90):
    """Also notes the longest time for which the window did not answer."""
    end = time.monotonic() + seconds
    while not (found := condition()) and (last := time.monotonic()) < end:
        QApplication.processEvents()
        time.sleep(0.01)
        seen["longest_pause"] = max(seen.get("longest_pause", 0), time.monotonic() - last)
    return found


def dialog():
    widgets = (each for each in QApplication.topLevelWidgets() if each.isVisible())
    return next(
        (each for each in widgets if isinstance(each, QgsProcessingAlgorithmDialogBase)), None
    )


def picture(name, widget):
    wait_for(bool, 0.5)
    iface.mapCanvas().waitWhileRendering()
    widget.grab().save(f"{name}.png")


def run_dialog(name, parameters):
    """Notes the kind of style of each layer that the run added."""
    opened, before = dialog(), set(QgsProject.instance().mapLayers())
    if parameters:
        opened.setParameters(parameters)
    picture(f"{name}_dialog", opened)
    opened.runButton().click()
    wait_for(opened.wasExecuted)
    opened.close()
    picture(name, iface.mainWindow())
    added = [each for key, each in QgsProject.instance().mapLayers().items() if key not in before]
    seen[name] = {each.name(): each.renderer() and each.renderer().type() for each in added}


def opening(click, name, parameters=None):
    """A click that opens a dialog does not return until it is closed."""

    def once_open():
        if dialog() is None:
            QTimer.singleShot(100, once_open)
        else:
            run_dialog(name, parameters)

    QTimer.singleShot(0, once_open)
    click()
    wait_for(lambda: name in seen)


def from_the_toolbox(name, parameters):
    toolbox = qgis.utils.plugins["processing"].toolbox
    toolbox.show()
    tree = toolbox.findChild(QgsProcessingToolboxTreeView)
    tree.setFilterString(name)
    places = [tree.model().index(0, 0)]
    while tree.algorithmForIndex(places[-1]) is None:
        places.append(tree.model().index(0, 0, places[-1]))
    tree.setCurrentIndex(places[-1])
    opening(lambda: tree.doubleClicked.emit(places[-1]), name, parameters)


def in_a_batch(algorithm, rows):
    """Every output but OUTPUT is left blank."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext

    opened = BatchAlgorithmDialog(algorithm.create(), iface.mainWindow())
    opened.show()
    panel = opened.mainWidget()
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    files = [os.path.abspath(f"batch{place}.gpkg") for place in range(len(rows))]
    for place, row in enumerate(rows):
        for cell in filter(None, panel.wrappers[place]):
            if (key := cell.parameterDefinition().name()) in row:
                cell.setParameterValue(row[key], createContext())
        output = panel.tblParameters.cellWidget(place + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(files[place])
    opened.runButton().click()
    wait_for(opened.runButton().isEnabled)
    picture("batch", opened)
    opened.close()
    layers = [QgsVectorLayer(each) for each in files]
    return [feature["cells"] for layer in layers for feature in layer.getFeatures()]


def is_too_wide(algorithm):
    """A long label pushes the buttons that pick layers out of sight."""
    import processing

    opened = processing.createAlgorithmDialog(algorithm.id())
    opened.show()
    picture(f"{algorithm.name()}_fresh", opened)
    hidden = opened.findChild(QScrollArea).horizontalScrollBar().maximum()
    opened.close()
    return hidden > 0


def menus():
    return [each for each in iface.pluginMenu().actions() if "Zonewright" in each.text()]


def first_minutes():
    import pyplugin_installer

    iface.mainWindow().resize(1400, 850)
    pyplugin_installer.instance().installFromZipFile(os.path.abspath("zonewright.zip"))
    (menu,) = (
        each for each in iface.mainWindow().findChildren(QMenu) if each.menuAction() in menus()
    )
    opening(menu.actions()[0].trigger, "zoneactivity")
    for name in seen["zoneactivity"]:
        QgsProject.instance().removeMapLayer(*QgsProject.instance().mapLayersByName(name))
    nodes = {each.name(): each for each in QgsProject.instance().layerTreeRoot().findLayers()}
    for node in nodes.values():
        node.setItemVisibilityChecked(not node.itemVisibilityChecked())
    features, cost = nodes["Features"].layerId(), nodes["Cost"].layerId()
    settings = {
        "BOUNDARY_WEIGHT": 2,
        "ALTERNATIVES": 2,
        "ALTERNATIVE_METHOD": 1,
        "OPTIMALITY_GAP": 2,
    }
    from_the_toolbox("designreserve", {"FEATURES": [features], "COST": cost, **settings})
    registry = QgsApplication.processingRegistry()
    algorithms = registry.providerById("zonewright").algorithms()
    seen["too_wide"] = [each.name() for each in algorithms if is_too_wide(each)]
    rows = [{"MINIMIZE": [cost], "CELLS": cells} for cells in (4, 6)]
    seen["batch"] = in_a_batch(registry.algorithmById("zonewright:findsite"), rows)
    qgis.utils.unloadPlugin("zonewright")
    seen["unloaded"] = [registry.providerById("zonewright") is not None, len(menus())]
    qgis.utils.loadPlugin("zonewright")
    qgis.utils.startPlugin("zonewright")
    seen["reloaded"] = [registry.algorithmById("zonewright:findsite") is not None, len(menus())]
    finish()


def fail(*error):
    seen["error"] = "".join(traceback.format_exception(*error))
    finish()


def finish():
    with open("seen.json", "w") as file:
        json.dump(seen, file)
    os._exit(0)


sys.excepthook = fail
QTimer.singleShot(0, first_minutes)
