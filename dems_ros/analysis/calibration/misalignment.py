"""How far the markers' axes are from the gyro's, which lets each rate leak into the others."""

from collections.abc import Sequence

import numpy as np

from dems_ros.analysis.calibration.motors import low_pass
from dems_ros.analysis.calibration.stretches import Stretch, held_out_rows
from dems_ros.analysis.scores import rms
from dems_ros.arrays import Array

_BAND = 2.0  # Hz, in which the poses' noise does not matter
_SMALLEST, _LARGEST = 0.005, 0.1  # Less is the fit's own noise, and more is no misalignment.


def misalignment(stretches: Sequence[Stretch], axis: int, dt: float) -> float:
    """The error of one rate that goes with the three, over their size. 0 without three gyros."""
    if not all(s.reference is not None and np.isfinite(s.reference).all() for s in stretches):
        return 0.0
    kept = ~np.concatenate(held_out_rows(stretches, dt))

    def slow(series: Sequence[Array]) -> Array:
        return np.concatenate([low_pass(each, dt, _BAND) for each in series])[kept]

    gyros = [np.asarray(each.reference) for each in stretches]
    rates, slope = slow(gyros), slow([np.gradient(s.angle[:, axis], dt) for s in stretches])
    # The gyro's delay and bias are no misalignment.
    late = slow([np.gradient(each[:, axis], dt) for each in gyros])
    causes = np.column_stack([rates, late, np.ones(len(late))])
    leaks = np.linalg.lstsq(causes, slope - rates[:, axis], rcond=None)[0][:3]
    share = rms(rates @ leaks) / max(rms(np.linalg.norm(rates, axis=1)), 1e-300)
    return min(share, _LARGEST) if share > _SMALLEST else 0.0
