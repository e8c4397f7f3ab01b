"""Short ways to declare parameters. Each takes a key, a label and a help text."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .compat import METRES
from .translation import tr


def described(parameter: Parameter, help: str) -> Parameter:
    parameter.setHelp(help)
    return parameter


def advanced(*parameters: Parameter) -> list[Parameter]:
    for each in parameters:
        each.setFlags(each.flags() | Parameter.Flag.FlagAdvanced)
    return list(parameters)


def integer(key: str, label: str, help: str, default: int | None, least: int = 0) -> Parameter:
    """Optional if it has no default."""
    kind, optional = QgsProcessingParameterNumber.Type.Integer, default is None
    parameter = QgsProcessingParameterNumber(key, label, kind, default, optional, least, 2**31 - 1)
    return described(parameter, help)


def number(
    key: str,
    label: str,
    help: str,
    default: float | None,
    least: float = 0,
    most: float = sys.float_info.max,
) -> Parameter:
    """Optional if it has no default."""
    kind, optional = QgsProcessingParameterNumber.Type.Double, default is None
    parameter = QgsProcessingParameterNumber(key, label, kind, default, optional, least, most)
    return described(parameter, help)


def distance(key: str, label: str, help: str, default: float | None) -> Parameter:
    """In metres. The dialog offers other units. Optional if it has no default."""
    parameter = QgsProcessingParameterDistance(key, label, default, "", default is None, 0)
    parameter.setDefaultUnit(METRES)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return described(parameter, help)


def in_the_dialog(parameter: Parameter, default: object) -> Parameter:
    """A person gets this default. Models and scripts keep the released one."""
    parameter.setGuiDefaultValueOverride(default)
    return parameter


def choice(key: str, label: str, help: str, options: Sequence[str]) -> Parameter:
    return described(QgsProcessingParameterEnum(key, label, options, defaultValue=0), help)


def flag(key: str, label: str, help: str, default: bool) -> Parameter:
    return described(QgsProcessingParameterBoolean(key, label, default), help)


def text(key: str, label: str, help: str, default: str | None = None) -> Parameter:
    return described(QgsProcessingParameterString(key, label, default, optional=True), help)


def masks(key: str, label: str) -> Parameter:
    help = tr(
        "Any number of layers, raster or vector. A vector feature marks every cell that it "
        "touches; a raster marks its cells with data other than zero."
    )
    return layers(key, label, help)


def layers(key: str, label: str, help: str) -> Parameter:
    kind = QgsProcessing.SourceType.TypeMapLayer
    return described(QgsProcessingParameterMultipleLayers(key, label, kind, optional=True), help)


def raster(key: str, label: str, help: str, optional: bool = False) -> Parameter:
    return described(QgsProcessingParameterRasterLayer(key, label, optional=optional), help)


def polygons(key: str, label: str, help: str, optional: bool) -> Parameter:
    kinds = [QgsProcessing.SourceType.TypeVectorPolygon]
    return described(QgsProcessingParameterFeatureSource(key, label, kinds, None, optional), help)


def field(key: str, label: str, help: str, layer: str, several: bool = False) -> Parameter:
    extras = {"parentLayerParameterName": layer, "allowMultiple": several, "optional": True}
    return described(QgsProcessingParameterField(key, label, **extras), help)


def rasters(key: str, label: str, help: str, optional: bool) -> Parameter:
    kind = QgsProcessing.SourceType.TypeRaster
    return described(QgsProcessingParameterMultipleLayers(key, label, kind, None, optional), help)


class _Table(QgsProcessingParameterVectorLayer):
    """Also takes a text file that QGIS cannot open as a layer, such as one in UTF-16."""

    def checkValueIsAcceptable(self, value: object, context: object = None) -> bool:
        is_file = isinstance(value, str) and os.path.isfile(value)
        return is_file or bool(super().checkValueIsAcceptable(value, context))

    def clone(self) -> _Table:
        return _Table(self)


def table(key: str, label: str, help: str) -> Parameter:
    return described(_Table(key, label, [QgsProcessing.SourceType.TypeVector], None, True), help)


def file_output(key: str, label: str, help: str, kinds: str) -> Parameter:
    extras = {"fileFilter": kinds, **_destination(key, by_default=False)}
    return described(QgsProcessingParameterFileDestination(key, label, **extras), help)


def raster_output(
    key: str, label: str, help: str, by_default: bool = True, floats: bool = False
) -> Parameter:
    """Its values are small whole numbers, unless they are `floats`."""
    parameter = QgsProcessingParameterRasterDestination(key, label, **_destination(key, by_default))
    parameter.setMetadata({"floats": floats})
    return described(parameter, help)


def polygon_output(key: str, label: str, help: str, by_default: bool = True) -> Parameter:
    kind, extras = QgsProcessing.SourceType.TypeVectorPolygon, _destination(key, by_default)
    return described(QgsProcessingParameterFeatureSink(key, label, kind, **extras), help)


def table_output(key: str, label: str, help: str, by_default: bool = True) -> Parameter:
    kind, extras = QgsProcessing.SourceType.TypeVector, _destination(key, by_default)
    return described(QgsProcessingParameterFeatureSink(key, label, kind, **extras), help)


def report_output(help: str) -> Parameter:
    extras = {"fileFilter": tr("HTML files (*.html)"), **_destination("REPORT")}
    return described(QgsProcessingParameterFileDestination("REPORT", tr("Report"), **extras), help)


def _destination(key: str, by_default: bool = True) -> dict[str, Any]:
    return {"optional": key != "OUTPUT", "createByDefault": by_default}
