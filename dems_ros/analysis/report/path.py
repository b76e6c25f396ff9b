"""The path seen from above, and the wind as arrows along it."""

from typing import NamedTuple

import numpy as np

from dems_ros.analysis.report.states import States
from dems_ros.analysis.scores import SCORED
from dems_ros.arrays import Array

_ARROWS = 40
_ARROW_SHARE = 0.16  # of the path's extent, for a strong wind
_SMALLEST_EXTENT = 0.05  # m
_WEAKEST = 0.1  # m/s^2: a calm flight's arrows stay short


class WindArrows(NamedTuple):
    """X and Y in m. `scale` is the length in m that stands for 1 m/s^2."""

    path: Array
    tails: Array
    tips: Array
    scale: float

    @classmethod
    def of(cls, states: States) -> "WindArrows":
        is_known = np.isfinite(states.velocity_variance[SCORED, 0])
        rows = is_known if is_known.any() else slice(None)
        path, wind = states.position[SCORED, :2][rows], states.wind[SCORED, :2][rows]
        # Evenly along the way, so that they do not pile up where the vehicle waits.
        way = np.cumsum(np.hypot(*np.diff(path, axis=0, prepend=path[:1]).T))
        picked = np.unique(np.searchsorted(way, np.linspace(0, way[-1], _ARROWS)))
        extent = max(np.ptp(path, axis=0).max(), _SMALLEST_EXTENT)
        scale = _ARROW_SHARE * extent / max(np.percentile(np.hypot(*wind.T), 90), _WEAKEST)
        return cls(path, path[picked], path[picked] + scale * wind[picked], float(scale))
