"""One axis: two filters in, one estimate out.

The chosen observer is the better one wherever its model fits. The adaptive filter follows any
vehicle. With O and A the variances of their rates, the observer's weight is

    w = 1 / (1 + (O / A)^3)

Each variance comes from the filter's own mismatch with the poses. The observer's is also at least
what its distance from the adaptive filter shows, since a wrong model can err too quickly for that.
"""

import math
from typing import Final

from dems_ros.observers import Observer
from dems_ros.settings import Settings
from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking._adaptive import UNUSUAL, AdaptiveFilter
from dems_ros.tracking._lowpass import SMOOTHING_TIME, mean_share
from dems_ros.tracking._rotations import square
from dems_ros.tracking.fusion._disturbance import Disturbance
from dems_ros.tracking.fusion._feed import AxisFeed
from dems_ros.tracking.fusion._variance import Power, RateVariance, mixed, weight_of
from dems_ros.tracking.vehicle import BIAS, flown, tuning

_UNSEEN_SHARE: Final = 0.33  # of the adaptive filter's covariance, which no mismatch can show
_LEAST_RATE_ERROR: Final = 0.002  # of the rate

# A model is a misfit once the mean of -ln w over the last seconds reaches this, until it is halved.
_MISFIT: Final = 1.1
_MISFIT_TIME: Final = 5.0
_NO_WEIGHT: Final = 1e-3


class Axis:
    """Step the observer with what `feed.sample` returns, and give its state to `observe`. At each
    pose, predict and update `filter`, then call `blend`.

    `value` is an angle if the axis `turns`, and else a position. `excess` is what missing samples
    or a start add to the variance of the observer's rate. While it is `settling` after a start,
    its errors are not held against it later. The commands have been `standing` for so many seconds.
    """

    def __init__(
        self, settings: Settings, dt: float, observer: Observer, use_motors: bool, turns: bool
    ) -> None:
        self.observer, self.turns, self._dt = observer, turns, dt
        self.vehicle = vehicle = flown(settings.vehicle, use_motors, settings.observer)
        self.has_motors, self._has_feedback = bool(vehicle.models_motors), bool(vehicle.feedback)
        self._has_bias = bool(vehicle.bias_time) and not turns
        self._is_as_published = settings.observer == "dems_paper"
        self._needs_motors = self.has_motors and not self._is_as_published
        self._delay, self.leak = float(vehicle.delay), float(settings.blend.misalignment**2)
        self.feed = AxisFeed(vehicle, dt, turns)
        # On a rotation the input's gain starts at 0, which the levels without motors allow for.
        kf = vars(settings.kf if use_motors and not turns else settings.kf.pose_only)
        noise = kf["process_noise"], kf["output_noise"][0]
        self.filter = AdaptiveFilter(noise[0], noise[1], settings.vehicle.bias_time, turns)
        self._adaptive = RateVariance(kf["interval"], settings.blend.delay)
        self.observed = RateVariance(tuning(settings, use_motors)["interval"], settings.blend.delay)
        self.apply(settings.checks)
        self.reset()

    def apply(self, checks: CheckSettings) -> None:
        self._is_allowed = bool(checks.use_feedback) or not self._has_feedback
        self._is_weighed = bool(checks.detect_misfit) and not self._is_as_published

    def relearn(self) -> None:
        """Forget what was learned of the vehicle."""
        if self.turns:
            self.feed.reset()
        self.observed.reset()
        self._apart = Power()
        self.is_misfit, self._misfit, self._fit_time = False, 0.0, 1.0

    def reset(self) -> None:
        """Forget every sample."""
        self.relearn()
        self.feed.reset()
        self.filter.reset()
        self._adaptive.reset()
        self._missed, self.sudden = Power(), 0.0
        self.disturbance, self.acceleration_power = Disturbance(self.turns), Power()
        self.value = self.rate = self.rate_variance = self.weight = 0.0
        self.excess = self.settling = self.standing = 0.0
        self.is_driven = self.uses_motors = self._was_observed = False
        self._value = self._rate = self._bias = self._rate_before = self._adaptive_before = 0.0

    def observe(self, x: list[float], at: int) -> None:
        """The observer's state begins at `x[at]`."""
        self._value = self.feed.origin + x[at] + self._delay * x[at + 1]
        self._rate, self._bias = x[at + 1], x[at + BIAS] if self._has_bias else 0.0

    @property
    def input(self) -> float:
        """The acceleration that the model puts down to the input, where that is trusted."""
        return self.feed.acceleration if self.is_driven else 0.0

    @property
    def added_variance(self) -> float:
        """The part of `rate_variance` that no setting scales.

        The means are slow to show a sudden miss or noisier poses, and never show a steady spin.
        """
        noise = _UNSEEN_SHARE * self.filter.rate_variance * max(self.filter.scatter - 1, 0.0)
        spin = square(_LEAST_RATE_ERROR * self.rate) if self.turns else 0.0
        # Commands that stand still measure an old rate.
        stale = self.standing**2 * self.acceleration_power.mean if self._has_feedback else 0.0
        return self.sudden + noise + spin + self.weight * stale

    def step_alone(self, value: float, x: list[float]) -> None:
        """Without a gate, on a flight that has every sample. `x` is the observer's state."""
        adaptive = self.filter
        if self.is_driven:
            adaptive.predict(self._dt)
            adaptive.note_innovation(value - adaptive.value, self._dt)
            adaptive.update(value)
        else:
            adaptive.value = value
            adaptive.start(0.0, 1.0)
        self.is_driven = True
        self.observe(x, 0)
        self.blend(self._dt, 0.0, 0.0, 0.0, True)
        adaptive.input = self.input

    def blend(self, h: float, age: float, arm: float, swing: float, has_pose: bool) -> None:
        """`h` s after the last call. The observer's state is `age` s old, or NaN if it has none.

        It is for a point `arm` beside the adaptive filter's, which moves quicker by `swing`.
        """
        adaptive = self.filter
        is_usable = self._is_allowed and (self.is_driven or not self._needs_motors)
        is_observed = is_usable and not math.isnan(age)
        value, rate = adaptive.value + arm, adaptive.rate + swing
        own_value, own_rate = value, rate
        if is_observed:
            own_value = self._value + age * self._rate
            own_rate = self._rate + age * adaptive.acceleration(0.0)
        if has_pose:
            self._compare(rate, own_rate, swing, is_observed)

        power, unseen = self.acceleration_power.mean, _UNSEEN_SHARE * adaptive.rate_variance
        variance, own_variance = self._adaptive.of(power) + unseen, self.observed.of(power)
        w, beyond = 1.0, self.excess
        if self._is_weighed:
            apart = max(self._apart.mean, square(own_rate - rate) / UNUSUAL)
            beyond = max(beyond, apart - variance - own_variance)
            # An acceleration counts only against a fixed model of the motors' torque.
            against = self.observed.of(power if self.turns else 0.0) + beyond
            w = weight_of(against, self._adaptive.of(0.0) + unseen)
        # A source of one angle leaves the other axes still, which is no fault of their models.
        if is_observed and abs(adaptive.slope) > 1e-9:
            self._follow_fit(w, h)
        self.is_misfit = self.is_misfit and is_usable
        self.uses_motors = self.has_motors and self.is_driven and not self.is_misfit
        self.weight = w = w if is_observed and not self.is_misfit else 0.0

        self.value, self.rate = value + w * (own_value - value), rate + w * (own_rate - rate)
        self.rate_variance = mixed(w, own_variance + beyond, variance) + self.added_variance

        # A change of the weight is no acceleration, so each filter's own step is weighed.
        step = rate - self._adaptive_before
        if self._was_observed:
            step += w * (own_rate - self._rate_before - step)
        bias = adaptive.bias + w * (self._bias - adaptive.bias) if not self.turns else 0.0
        pushed = adaptive.input if self.uses_motors else 0.0
        self.disturbance.update(h, step / h - pushed, bias)
        self.acceleration_power.add(pushed + self.disturbance.value, h)
        self._was_observed, self._rate_before, self._adaptive_before = is_observed, own_rate, rate

    def _compare(self, rate: float, own_rate: float, swing: float, is_observed: bool) -> None:
        """Each filter's rate with the poses' slope, and with the other's rate."""
        adaptive = self.filter
        slope, h = adaptive.slope + swing, adaptive.span
        if math.isnan(slope):
            self._adaptive.start(rate)
            self.observed.start(own_rate)
            self.sudden = max(self.sudden, adaptive.rate_variance)
            return
        self._adaptive.update(rate, slope, h)
        self.sudden *= 1 - mean_share(h, SMOOTHING_TIME)
        self.settling -= h
        if is_observed and not self.is_misfit:
            self.sudden = max(self.sudden, self._apart.excess(own_rate - rate))
        if is_observed and self._was_observed and self.settling < 0.0:
            self.observed.update(own_rate, slope, h)
            self._apart.add(own_rate - rate, h)
        else:
            self.observed.start(own_rate)
        self.sudden = max(self.sudden, self._missed.excess(adaptive.innovation / h))
        self._missed.add(adaptive.innovation / h, h)

    def _follow_fit(self, weight: float, h: float) -> None:
        """An input that the adaptive filter confirms is no misfit, whatever the weight."""
        is_doubted = self.has_motors and not self.filter.confirms_input
        misfit = -math.log(weight + _NO_WEIGHT) if is_doubted else 0.0
        self._fit_time = min(self._fit_time + h, _MISFIT_TIME)  # At first it is judged sooner.
        self._misfit += mean_share(h, self._fit_time) * (misfit - self._misfit)
        self._misfit = min(self._misfit, _MISFIT)
        self.is_misfit = self._misfit >= (_MISFIT / 2 if self.is_misfit else _MISFIT)
