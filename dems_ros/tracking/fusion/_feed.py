"""What an axis's observer is given: a value from the start, and an input without its trim."""

import math
from typing import Final

from dems_ros.settings.estimation import VehicleSettings
from dems_ros.tracking._lowpass import ACCELERATION_TIME, lowpass_coefficient

_STALE_TRIM: Final = 10.0  # rad/s^2: a trim this far from the mix is from another flight


class AxisFeed:
    """Values count from `origin`. `acceleration` is the input's, as a mean over the next step."""

    def __init__(self, vehicle: VehicleSettings, dt: float, is_trimmed: bool) -> None:
        self._gain, self._has_feedback = float(vehicle.gain), bool(vehicle.feedback)
        self._is_trimmed = is_trimmed
        self._trim_share = lowpass_coefficient(dt, vehicle.trim_time)
        self._lag_share = lowpass_coefficient(dt, vehicle.lag)
        self._lagging = self._lag_share * vehicle.lag / dt
        self._fading = 1 - lowpass_coefficient(dt, ACCELERATION_TIME) * is_trimmed
        self._first_mix = self.effort = self.origin = 0.0
        self.reset()

    def reset(self) -> None:
        self._trim = self._trim_count = self.acceleration = self._lagged = 0.0
        self._is_started = False

    def start(self, value: float, mix: float) -> None:
        """At the next sample. The trim stays, unless it leaves what no flight keeps up."""
        self._is_started, self.origin, self._first_mix = True, value, mix
        if abs(self._gain * (mix - self._trim)) > _STALE_TRIM:
            self._trim_count = 0.0
        self.effort = mix
        if self._is_trimmed:
            self.effort = mix - self._trim if self._trim_count else 0.0
        self.acceleration = self._lagged = self._gain * self.effort

    def sample(self, value: float, mix: float) -> list[float]:
        """The observer's [y, v]. `mix` is the untrimmed input. Either is NaN where none came."""
        if not self._is_started:
            self.start(value, mix)
            self._lagged = 0.0
        if math.isnan(mix):
            self.effort *= self._fading
        elif self._is_trimmed:
            # A plain mean at first, so that the first sample does not linger in the trim.
            self._trim_count += 1.0
            self._trim += max(self._trim_share, 1 / self._trim_count) * (mix - self._trim)
            self.effort = mix - self._trim
        else:
            self.effort = mix
        change = self._gain * self.effort - self._lagged
        self.acceleration = self._lagged + (1 - self._lagging) * change
        self._lagged += self._lag_share * change
        if self._has_feedback:
            return [value - self.origin, mix - self._first_mix, self.effort]
        return [value - self.origin, self.effort]
