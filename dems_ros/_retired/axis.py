"""One axis: clean, evenly spaced samples in, one estimate out of its filters' states."""

import math
from collections.abc import Sequence

from dems_ros._retired.axis_estimate import AxisEstimate, following
from dems_ros._retired.axis_feed import STALE_TRIM_TORQUE, AxisFeed
from dems_ros._retired.blend import Blend
from dems_ros._retired.interval import (
    DRIFT_TIME,
    FIRST_RATE_VARIANCE,
    MISMATCH_MEMORY,
    START_TIME,
    RateInterval,
    weights_of,
)
from dems_ros._retired.members import Member, lead_member
from dems_ros._retired.misfit import ModelJudge
from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking.vehicle import BIAS, tuning, white_pose_noise

__all__ = [
    "DRIFT_TIME",
    "FIRST_RATE_VARIANCE",
    "MISMATCH_MEMORY",
    "STALE_TRIM_TORQUE",
    "START_TIME",
    "Axis",
    "AxisEstimate",
    "AxisEstimator",
    "following",
]

# Times in s.
DISTURBANCE_TIME = 0.02  # of each of two stages
WIND_TIME = 0.04  # the same, for a translation
REVIEW_TIME = 0.03  # at most, between two looks at the variance and the model's fit
CALM_TIME = 0.5  # of a plausible wind, before a translation takes its input back

SHUNNED = 0.75  # of the way from the model's rate to that from the pose alone
NOISE_SHARE = 0.8  # of what the observer's own wind leaves of the acceleration
LEAST_RATE_ERROR = 0.002  # of the rate: a steady spin shows in no mismatch, and is not exact
_STILL = 1e-9


class Axis:
    """Give each sample to `feed.sample`, step the members with what it returns, then `absorb`.

    The disturbance is the estimated acceleration less the motors' `torque`. An axis that `turns`
    reports a model that does not fit. Another leaves its input out while that needs more than the
    `strongest_wind` to explain it.
    """

    def __init__(
        self, settings: Settings, dt: float, members: Sequence[Member], turns: bool = True
    ) -> None:
        self.members, self.observer = members, members[0].observer
        self.vehicle = vehicle = members[0].vehicle
        self.has_motors = vehicle.models_motors
        self.strongest_wind = math.inf
        self.leak = settings.blend.misalignment**2  # the variance for a body rate of 1 rad/s
        self.feed = AxisFeed(vehicle, dt, len(members), is_trimmed=turns)
        self.blend = Blend(members, settings.blend, dt)
        self.pose_noise = white_pose_noise(settings, use_motors=True)
        self._between_reviews = samples = max(1, int(REVIEW_TIME / dt))
        self.interval = RateInterval(samples * dt)
        self._judge = ModelJudge(samples * dt, self.pose_noise)
        self._fitted = [weights_of(tuning(settings, mode)["interval"]) for mode in (False, True)]
        self._dt, self._turns = dt, turns
        self._can_blend = len(members) > 1 and settings.observer != "dems_paper"
        self._share = following(dt, DISTURBANCE_TIME if turns else WIND_TIME)
        self.apply(settings.checks)
        self.reset()

    def apply(self, checks: CheckSettings) -> None:
        keeps_lead = checks.use_feedback or not self.vehicle.feedback
        self._blends = self._can_blend and (checks.detect_misfit or not keeps_lead)
        self.blend.allow_feedback(checks.use_feedback)
        self.detects_misfit = checks.detect_misfit and keeps_lead and self._turns
        self._weights = self._fitted if keeps_lead else self._fitted[:1] * 2
        self._lead_echo = self.blend.lead.echo if keeps_lead else 0.0

    def reset(self) -> None:
        """Forget every sample."""
        self.feed.reset()
        self._judge.reset()
        self.blend.forget()
        self._wait = 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the motion but not the trim. The next sample is the new origin."""
        self.feed.restart()
        self.interval.restart()
        self.blend.restart()
        self.angle = self.rate = self.torque = self.disturbance = 0.0
        self.rate_variance = FIRST_RATE_VARIANCE
        self.added_variance = 0.0  # the part of it that no setting scales
        self.uses_motors = self.is_misfit = self._has_moved = False
        self._was_driven = self._had_motors = True
        self._unexplained = self._beyond = 0.0
        self._unreviewed = self._between_reviews
        self._reviewed_angle = self._model_rates = self._mismatches = 0.0

    def absorb(self, x: Sequence[float], trusts_motors: bool) -> None:
        """`x` holds every member's state, the chosen observer's first."""
        feed, blend = self.feed, self.blend
        is_driven = self._takes_input(x, trusts_motors) if self.has_motors else False
        if is_driven and not self._was_driven:
            blend.pause()
        self._was_driven = is_driven
        self.uses_motors = uses_motors = is_driven and not self.is_misfit

        blend.step(feed.slope, x, is_driven)
        if self._blends:
            angle, rate = blend.angle, blend.rate
        elif uses_motors or len(self.members) == 1:
            angle, rate = x[0] + self.vehicle.delay * x[1], x[1]
        else:
            angle, rate = x[blend.first.at - 1], x[blend.first.at]

        # The observer's own estimate of a wind is not late, so only the rest is smoothed.
        bias = x[BIAS] if uses_motors and not self._turns else 0.0
        # The rate's first steps are the observer finding it, not an acceleration.
        unexplained = self.interval.settled * (rate - self.rate) / self._dt - self.torque - bias
        self._unexplained += self._share * (unexplained - self._unexplained)
        self._beyond += self._share * (self._unexplained - self._beyond)
        self.disturbance = bias + self._beyond
        self.torque = feed.torque if uses_motors else 0.0

        mismatch = blend.reference - self.rate
        self.angle, self.rate = feed.origin + angle, rate
        self._mismatches += mismatch
        self._model_rates += x[1]
        self._unreviewed -= 1
        if not self._unreviewed:
            self._review(x[1], mismatch)

    def _takes_input(self, x: Sequence[float], is_trusted: bool) -> bool:
        """Whether the blend may use the input: not where it is grossly off."""
        if not self._turns:
            if is_trusted:
                is_calm = -self.strongest_wind < x[BIAS] < self.strongest_wind
                self._wait = self._wait - self._dt if is_calm else CALM_TIME
            return is_trusted and self._wait <= 0.0
        if is_trusted is not self._had_motors:
            self._had_motors, self.is_misfit = is_trusted, False
            self.feed.check_trim(self.feed.torque * is_trusted)
        if not (is_trusted and self.detects_misfit):
            return is_trusted
        # A source of one angle leaves the others at zero, which is no fault of their models.
        self._has_moved = self._has_moved or abs(self.feed.slope) > _STILL
        return self._has_moved and not self._judge.is_gross

    def _review(self, model_rate: float, mismatch: float) -> None:
        """What changes slowly: the rate's variance, and whether the model fits."""
        blend, interval, samples = self.blend, self.interval, self._between_reviews
        acceleration, share = self.torque + self.disturbance, samples * blend.share
        interval.update(self._mismatches / samples, mismatch, acceleration, share)
        if self.has_motors and self._had_motors and self.detects_misfit and self._has_moved:
            slope = (self.feed.angle - self._reviewed_angle) / (samples * self._dt)
            is_shunned = None
            if self._blends and self.vehicle.feedback:
                way = abs(model_rate - blend.first_rate)
                is_shunned = abs(model_rate - blend.rate) > SHUNNED * way
            variance = interval.variance(self._weights[True])
            mean_rate = self._model_rates / samples
            self.is_misfit = self._judge.judge(slope, mean_rate, variance, is_shunned)
        else:
            self.is_misfit = False
        added = (LEAST_RATE_ERROR * self.rate) ** 2 * self._turns
        # Leaning on a wider band than the chosen observer's lets more of the noise through.
        wider = blend.echo - self._lead_echo * self.uses_motors
        if self._blends and wider > 0.0:
            added += wider * blend.noise
        self.added_variance = added
        self.rate_variance = interval.variance(self._weights[self.uses_motors]) + added
        self._unreviewed, self._reviewed_angle = samples, self.feed.angle
        self._model_rates = self._mismatches = 0.0

    def steady_acceleration(self) -> float:
        """To predict with. Beside the observer's own wind, the rest is mostly the poses' noise."""
        return self.torque + self.disturbance - NOISE_SHARE * self._beyond * self.uses_motors

    def free_energy(self) -> tuple[Array, Array] | None:
        """Values of s and F at each, as of the last step; None where s is not estimated."""
        return self.observer.free_energy()


class AxisEstimator:
    """The chosen observer on the axis `pose.axis`, with no other filter standing by.

    Building one raises DemsError on unusable settings. With `use_motors` false, or a vehicle with
    neither gain nor feedback, it works from the pose alone and ignores `mix`.
    """

    def __init__(self, settings: Settings, dt: float, use_motors: bool) -> None:
        member = lead_member(settings, dt, use_motors and settings.vehicle.models_motors)
        self.observer = member.observer
        self._axis = Axis(settings, dt, [member])
        self._axis.detects_misfit = False

    def reset(self) -> None:
        """Forget every sample."""
        self.observer.reset()
        self._axis.reset()

    def restart(self) -> None:
        """Forget the motion but not the trim or s. The next sample is the new origin."""
        self.observer.restart()
        self._axis.restart()

    def step(self, angle: float, mix: float) -> AxisEstimate:
        """`angle` is unwrapped; `mix` is the motor values weighted by `vehicle.mix`, untrimmed."""
        axis = self._axis
        *outputs, effort = axis.feed.sample(angle, mix if axis.has_motors else 0.0)
        x, variance, s, lag = self.observer.step(outputs, effort)
        axis.absorb(x.tolist(), True)
        return AxisEstimate(
            *(axis.angle, axis.rate, axis.disturbance, variance.item(0), axis.rate_variance),
            s,
            self.observer.s_on_bound,
            lag,
        )

    def free_energy(self) -> tuple[Array, Array] | None:
        """Values of s and F at each, as of the last step; None where s is not estimated."""
        return self.observer.free_energy()
