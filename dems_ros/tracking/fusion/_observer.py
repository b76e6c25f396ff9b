"""Where an axis's chosen observer starts from."""

import numpy as np

from dems_ros.arrays import Array
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.tracking.vehicle import ANGLE, BIAS, SETPOINT


def prior(
    vehicle: VehicleSettings,
    C: Array,
    rate: float,
    bias: float,
    effort: float,
    deviations: tuple[float, float],
) -> tuple[Array, Array]:
    """A state and its covariance, for a value of zero, this rate, and the `deviations` of both."""
    # Each row moves the value or the rate, and leaves the other outputs as they are.
    moves = np.eye(2, C.shape[1])
    moves[1, ANGLE] = -vehicle.delay
    if vehicle.feedback:
        moves[:, SETPOINT - (not vehicle.bias_time)] = -moves @ C[1]
    x = rate * moves[1]
    if vehicle.bias_time:
        x[BIAS] = bias
    if vehicle.lag:
        x[-1] = effort * vehicle.gain
    return x, moves.T * np.square(deviations) @ moves
