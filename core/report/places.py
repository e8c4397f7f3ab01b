"""Where a zone or a site lies."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A value is None where there is no CRS, or no such activity."""

    longitude: float | None
    latitude: float | None
    port_km: float | None
    lane_km: float | None
    restricted_km: float | None
    port_by_water_km: float | None
