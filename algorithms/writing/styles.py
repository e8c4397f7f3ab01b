"""How results look when QGIS loads them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsPalettedRasterRenderer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ...core.report.colours import BEST, FREQUENCY, RULED_OUT, SEA, distinct
from ..framework.translation import tr
from .headings import headings

Style = Callable[[QgsMapLayer], None]

SHOWN_AT_FIRST = 12  # solutions; the others are a tick away, in the legend


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._style(layer)
        layer.triggerRepaint()


# QGIS owns a post-processor, but does not keep its Python half alive.
_stylers: list[_Styler] = []


def style_on_loading(
    context: QgsProcessingContext, location: str, style: Style, on_top: bool
) -> None:
    if context.willLoadLayerOnCompletion(location):
        _stylers[:] = [each for each in _stylers if not sip.isdeleted(each)]
        _stylers.append(styler := _Styler(style))
        details = context.layerToLoadOnCompletionDetails(location)
        details.setPostProcessor(styler)
        details.layerSortKey = int(on_top)  # QGIS heeds this from 3.32.


def with_headings(layer: QgsMapLayer) -> None:
    for name, heading in headings().items():
        if (index := layer.fields().lookupField(name)) >= 0:
            layer.setFieldAlias(index, heading)


def by_solution(count: int, opacity: int = 35) -> Style:
    """See-through fills, the small on top, since solutions overlap."""

    def style(layer: QgsMapLayer) -> None:
        categories = []
        for number in range(1, count + 1):
            colour = QColor(distinct(number))
            fill = f"{colour.red()},{colour.green()},{colour.blue()},{opacity}"
            look = {"color": fill, "outline_color": colour.name(), "outline_width": "0.6"}
            label = tr("Solution {number}").format(number=number)
            symbol, shown = QgsFillSymbol.createSimple(look), number <= SHOWN_AT_FIRST
            categories.append(QgsRendererCategory(number, symbol, label, shown))
        renderer = QgsCategorizedSymbolRenderer("solution", categories)
        largest_first = QgsFeatureRequest.OrderByClause("cells", ascending=False)
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([largest_first]))
        renderer.setOrderByEnabled(True)
        layer.setRenderer(renderer)
        layer.setDisplayExpression('"solution"')
        with_headings(layer)

    return style


def by_frequency(layer: QgsMapLayer) -> None:
    ranges = []
    for colour, (low, high) in zip(
        FREQUENCY, ((0, 0), (0, 33.4), (33.4, 66.7), (66.7, 99.99), (99.99, 100))
    ):
        look = {
            "color": colour,
            "style": "solid" if high else "no",
            "outline_color": RULED_OUT,
            "outline_width": "0.1",
        }
        label = f"{high:.0f}%" if high - low < 1 else f"{low:.0f}–{high:.0f}%"
        ranges.append(QgsRendererRange(low, high, QgsFillSymbol.createSimple(look), label))
    layer.setRenderer(QgsGraduatedSymbolRenderer("frequency", ranges))
    with_headings(layer)


def outlines(layer: QgsMapLayer) -> None:
    look = {"style": "no", "outline_color": BEST, "outline_width": "0.2"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
    with_headings(layer)


def classes(looks: Sequence[tuple[str, str]], opacity: float = 1.0) -> Style:
    """A colour and a label for the values 1, 2 and so on of the first band. 0 is not drawn."""

    def style(layer: QgsMapLayer) -> None:
        palette = [
            QgsPalettedRasterRenderer.Class(value, QColor(colour), label)
            for value, (colour, label) in enumerate(looks, 1)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, palette))
        layer.renderer().setOpacity(opacity)

    return style


def frequency(layer: QgsMapLayer) -> None:
    """Cells that no solution selects are not drawn."""
    ramp(0, 100, ("#00ffffff", *FREQUENCY[1:]), floor=True)(layer)


def ramp(least: float, greatest: float, shades: Sequence[str] = SEA, floor: bool = False) -> Style:
    """With `floor`, the first shade is for the least value alone."""

    def style(layer: QgsMapLayer) -> None:
        step = (greatest - least) / (len(shades) - 1 - floor)
        stops = [(least + place * step, colour) for place, colour in enumerate(shades[floor:])]
        if floor:
            stops[0:1] = [(least, shades[0]), (least + step / 300, shades[1])]
        colours = QgsColorRampShader(least, greatest)
        colours.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(at, QColor(each), f"{at:.3g}") for at, each in stops]
        )
        shader = QgsRasterShader(least, greatest)
        shader.setRasterShaderFunction(colours)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(least)
        renderer.setClassificationMax(greatest)
        layer.setRenderer(renderer)

    return style
