"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .check_setup import CheckSetupAlgorithm
from .design_reserve import DesignReserveAlgorithm
from .design_reserve_units import DesignReserveUnitsAlgorithm
from .evaluate_plan import EvaluatePlanAlgorithm
from .feasible_area import FeasibleAreaAlgorithm
from .find_site import FindSiteAlgorithm
from .generate_reserve_problem import GenerateReserveProblemAlgorithm
from .generate_seascape import GenerateSeascapeAlgorithm
from .solve_marxan import SolveMarxanAlgorithm
from .support.algorithm import ICONS
from .zone_activity import ZoneActivityAlgorithm

ALGORITHMS = (
    FeasibleAreaAlgorithm,
    ZoneActivityAlgorithm,
    DesignReserveAlgorithm,
    DesignReserveUnitsAlgorithm,
    SolveMarxanAlgorithm,
    EvaluatePlanAlgorithm,
    FindSiteAlgorithm,
    GenerateSeascapeAlgorithm,
    GenerateReserveProblemAlgorithm,
    CheckSetupAlgorithm,
)


class ZonewrightProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "zonewright"

    def name(self) -> str:
        return "Zonewright"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(ICONS / "zonewright.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
