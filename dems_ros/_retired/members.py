"""The filters of one axis: the chosen observer, and those that stand by for where it fails."""

import dataclasses
import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers import Observer
from dems_ros.observers.kf import KalmanFilter
from dems_ros.settings import Settings
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.tracking.vehicle import ANGLE, BIAS, SETPOINT, flown, vehicle_model, vehicle_observer

# Of the process noise. Bandwidth goes with its square or cube root, so these double it, or so.
BRISK_SCALE, LIVELY_SCALE = 4.0, 16.0
LIVELY_BAND = 100.0  # rad/s, at the least


class Role(IntEnum):
    """In the order of blending. From INPUT on, each has an entry in `blend.echoes`."""

    POSE = -1
    INPUT = 0
    FEEDBACK = 1
    BRISK = 2
    LIVELY = 3


class Member(NamedTuple):
    observer: Observer
    role: Role
    vehicle: VehicleSettings


class SettledFilter(KalmanFilter):
    """A Kalman filter with its final gain from the first sample on."""

    def reset(self) -> None:
        n, r = self.model.B.shape
        self.start_at(np.zeros(n), np.zeros((n, n)), np.zeros(r))
        self.hand_over_excess()


def prior(
    member: Member, rate: float, bias: float, effort: float, deviations: tuple[float, float]
) -> tuple[Array, Array]:
    """A state and its covariance, for a value of zero, this rate, and the `deviations` of both."""
    vehicle, C = member.vehicle, member.observer.model.C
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


def lead_member(settings: Settings, dt: float, use_motors: bool) -> Member:
    vehicle = flown(settings.vehicle, use_motors, settings.observer)
    role = Role.FEEDBACK if vehicle.feedback else Role.INPUT if use_motors else Role.POSE
    return Member(vehicle_observer(settings, dt, use_motors), role, vehicle)


def members(settings: Settings, dt: float, use_motors: bool, brisk: bool = True) -> list[Member]:
    """The chosen observer comes first. Those that stand by are the same for every observer."""
    found = [lead_member(settings, dt, use_motors)]
    if use_motors:
        # One estimate of s is enough for an axis.
        fixed = "dem" if settings.observer == "dems" else settings.observer
        found.append(lead_member(dataclasses.replace(settings, observer=fixed), dt, False))
    if settings.observer == "dems_paper":  # It is to be seen as it was published.
        return found
    roles = [Role.INPUT] * (found[0].role is Role.FEEDBACK) + [Role.BRISK] * brisk + [Role.LIVELY]
    try:
        return found + [standby(settings, dt, role, use_motors) for role in roles]
    except DemsError as error:
        raise DemsError(f"parameters 'kf.pose_only.*' and 'vehicle.*': {error}") from None


def standby(settings: Settings, dt: float, role: Role, use_motors: bool) -> Member:
    """The pose-only Kalman filter, with the motors as input or a wider band, or both."""
    use_motors = use_motors and role is not Role.LIVELY
    vehicle = flown(settings.vehicle, use_motors)
    gain = settings.blend.input_gain * vehicle.gain
    vehicle = dataclasses.replace(vehicle, gain=gain, feedback=False, delay=0.0)
    scale = {Role.BRISK: BRISK_SCALE, Role.LIVELY: LIVELY_SCALE}.get(role, 1.0)
    scale *= settings.blend.input_scale if use_motors else 1.0
    levels = settings.kf.pose_only
    process_noise = np.multiply(levels.process_noise, (1.0, scale, scale))
    if role is Role.LIVELY:
        # However calm the flight that was fitted, this one must follow any manoeuvre.
        noise = math.hypot(levels.output_noise[0], process_noise[0] * math.sqrt(dt))
        least = noise * math.sqrt(dt) * min(LIVELY_BAND, 0.8 / dt) ** 3
        process_noise[2] = max(process_noise[2], least)
    model = vehicle_model(vehicle, process_noise, levels.output_noise, dt)
    return Member(SettledFilter(model), role, vehicle)
