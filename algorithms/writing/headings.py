"""The readable heading of every field."""

from __future__ import annotations

from ..framework.translation import tr


def headings() -> dict[str, str]:
    return {
        "solution": tr("Solution"),
        "zone": tr("Zone"),
        "cells": tr("Cells or units"),
        "area_km2": tr("Area (km²)"),
        "perimeter": tr("Perimeter"),
        "parts": tr("Parts"),
        "holes": tr("Holes"),
        "ndc": tr("Compactness (NDC)"),
        "interest": tr("Interest"),
        "spread": tr("Spread (cell widths)"),
        "centre_x": tr("Centre x"),
        "centre_y": tr("Centre y"),
        "status": tr("Status"),
        "gap_percent": tr("Gap (%)"),
        "lambda": "λ",
        "objective": tr("Objective"),
        "bound": tr("Bound"),
        "loss_percent": tr("Loss (%)"),
        "difference_from_best": tr("Difference from the best"),
        "min_difference": tr("Least difference"),
        "other": tr("Other solution"),
        "difference": tr("Difference"),
        "shared": tr("Shared"),
        "beta_min": tr("Best from β"),
        "beta_max": tr("Best up to β"),
        "frequency": tr("Frequency (%)"),
        "rank": tr("Rank"),
        "suitability": tr("Suitability"),
        "core_suitability": tr("Core suitability"),
        "shape_index": tr("Shape index"),
        "cost": tr("Cost"),
        "radius": tr("Radius (steps)"),
        "targets_met": tr("Targets met"),
        "feature": tr("Feature"),
        "total": tr("Total"),
        "target": tr("Target"),
        "held": tr("Held"),
        "held_percent": tr("Held (%)"),
        "met": tr("Met (1 yes, 0 no)"),
    }
