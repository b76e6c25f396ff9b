"""One axis: clean, evenly spaced samples in, one estimate out of its filters' states."""

import math
from collections.abc import Sequence

from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking.axis_estimate import AxisEstimate, following
from dems_ros.tracking.blend import Blend
from dems_ros.tracking.members import Member, lead_member
from dems_ros.tracking.misfit import MisfitDetector
from dems_ros.tracking.vehicle import BIAS, tuning, white_pose_noise

__all__ = ["Axis", "AxisEstimate", "AxisEstimator", "following"]

# Time constants in s.
DISTURBANCE_TIME = 0.02  # of each of two stages
WIND_TIME = 0.04  # the same, for a translation
DRIFT_TIME = 0.05  # the same
MISMATCH_MEMORY = 0.5
START_TIME = 0.05
DOUBT_TIME = 2.0

FIRST_RATE_VARIANCE = 4.0  # (rad/s)^2
NOISE_SHARE = 0.8
LEAST_RATE_ERROR = 0.002  # of the rate: a steady spin shows in no mismatch, and is not exact
STALE_TRIM_TORQUE = 10.0  # rad/s^2: a trim this far from the mix is from another flight
# Feedback misfits once the blend is SHUNNED of the way to the pose alone for this share of the time.
DOUBTED, TRUSTED, SHUNNED = 0.5, 0.3, 0.75
_UNFITTED_INTERVAL = (0.5, 0.0)  # for an `interval` with two values


class Axis:
    """Give each sample to `sample`, step the members with what it returns, then call `absorb`.

    The disturbance is the estimated acceleration less the motors' `torque`. The rate's variance
    follows its recent mismatch with the poses' own slope, and the acceleration: a model's fixed
    variance would be too wide in calm and too narrow in gusts.

    An axis that `turns` takes a trim off its input, and reports a model that does not fit.
    Another leaves its input out while that needs more than the `strongest_wind` to explain it.
    """

    def __init__(
        self, settings: Settings, dt: float, members: Sequence[Member], turns: bool = True
    ) -> None:
        self.members, self.observer = members, members[0].observer
        self.vehicle = vehicle = members[0].vehicle
        self.has_motors = vehicle.models_motors
        self.strongest_wind = math.inf
        self._patience = round(DOUBT_TIME / dt / 4)
        self.blend = Blend(members, settings.blend, dt)
        self._dt, self._turns, self._others = dt, turns, len(members) - 1
        self._spin_weight = LEAST_RATE_ERROR**2 * turns
        self._is_published = settings.observer == "dems_paper"
        self._fitted_intervals = [
            (*tuning(settings, use_motors)["interval"], *_UNFITTED_INTERVAL)[:4]
            for use_motors in (False, True)
        ]
        self.pose_noise = white_pose_noise(settings, use_motors=True)
        self._misfit = MisfitDetector(dt, self.pose_noise)
        self._trim_share = following(dt, vehicle.trim_time)
        self._torque_share = following(dt, vehicle.lag)
        self._disturbance_share = following(dt, DISTURBANCE_TIME if turns else WIND_TIME)
        self._drift_share = following(dt, DRIFT_TIME)
        self._power_share = following(dt, MISMATCH_MEMORY)
        self._doubt_share = following(dt, DOUBT_TIME)
        self._start_decay = 1 - following(dt, START_TIME)
        self.apply(settings.checks)
        self.reset()

    def apply(self, checks: CheckSettings) -> None:
        keeps_lead = checks.use_feedback or not self.vehicle.feedback
        self.detects_misfit = checks.detect_misfit and keeps_lead
        can_blend = self._others and not self._is_published
        self._blends = bool(can_blend and (checks.detect_misfit or not keeps_lead))
        self.blend.allow_feedback(checks.use_feedback)
        self._intervals = self._fitted_intervals if keeps_lead else self._fitted_intervals[:1] * 2
        self._lead_echo = self.blend.lead.echo if keeps_lead else 0.0

    def reset(self) -> None:
        """Forget every sample."""
        self._trim, self._trim_count = 0.0, 0
        self._misfit.reset()
        self.blend.forget()
        self._doubt, self._is_doubted, self._wait = 0.0, False, 0
        self.restart()

    def restart(self) -> None:
        """Forget the motion but not the trim. The next sample is the new origin."""
        self.blend.restart()
        self.angle = self.rate = self.torque = self.disturbance = self.effort = 0.0
        self.rate_variance = self._start_variance = FIRST_RATE_VARIANCE
        self.powers = (0.0, 0.0, 0.0)  # of the mismatch, the slow mismatch and the acceleration
        self._was_driven = self._had_motors = True
        self.uses_motors = self.is_misfit = self._is_started = self._has_moved = False
        self._first_angle = self._first_mix = self._last_angle = self._slope = self._lead_rate = 0.0
        self._model_torque = self._unexplained = self._beyond = self._drifting = self._drift = 0.0

    def sample(self, angle: float, mix: float) -> tuple[float, ...]:
        """Every member's [y, v]. `angle` is unwrapped, and `mix` is the input, untrimmed."""
        if not self._is_started:
            self._start(angle, mix)
        angle -= self._first_angle
        self._slope, self._last_angle = (angle - self._last_angle) / self._dt, angle
        effort = mix
        if self._turns:
            # A plain mean at first, so that the first sample does not linger in the trim.
            self._trim_count += 1
            share = 1 / self._trim_count
            self._trim += (mix - self._trim) * (
                share if share > self._trim_share else self._trim_share
            )
            effort -= self._trim
        self.effort = effort
        if self.vehicle.feedback:
            return (angle, mix - self._first_mix, effort) + (angle, effort) * self._others
        return (angle, effort) * (self._others + 1)

    def _start(self, angle: float, mix: float) -> None:
        self._is_started, self._first_angle, self._first_mix = True, angle, mix
        if abs(self.vehicle.gain * (mix - self._trim)) > STALE_TRIM_TORQUE:
            self._trim_count = 0

    def absorb(self, x: Sequence[float], trusts_motors: bool) -> None:
        """`x` holds every member's state, the chosen observer's first."""
        blend, is_driven = self.blend, trusts_motors and self.has_motors
        if is_driven and not self._turns:
            self._wait = self._wait - 1 if abs(x[BIAS]) < self.strongest_wind else self._patience
            is_driven = self._wait <= 0
        if self._turns and self.has_motors:
            is_driven = self._judge_model(x[1], is_driven)
        if is_driven and not self._was_driven:
            blend.pause()
        self._was_driven = is_driven
        blend.step(self._slope, x, is_driven)
        self.uses_motors = uses_motors = is_driven and not self.is_misfit
        passed = 0.0
        if self._blends:
            angle, rate = blend.angle, blend.rate
            # Leaning on a wider band than the chosen observer's lets more of the noise through.
            own = self._lead_echo if uses_motors else 0.0
            passed = (blend.echo - own) * blend.noise if blend.echo > own else 0.0
        elif uses_motors or not self._others:
            angle, rate = x[0] + self.vehicle.delay * x[1], x[1]
        else:
            angle, rate = x[blend.first.at - 1], x[blend.first.at]

        # The rate's first steps are the observer finding it, not an acceleration.
        settled = 1 - self._start_variance / FIRST_RATE_VARIANCE
        # The observer's own estimate of a wind is not late, so only the rest is smoothed.
        bias = x[BIAS] if uses_motors and not self._turns else 0.0
        unexplained = settled * settled * (rate - self.rate) / self._dt - self.torque - bias
        share = self._disturbance_share
        self._unexplained += share * (unexplained - self._unexplained)
        self._beyond += share * (self._unexplained - self._beyond)
        self.disturbance = bias + self._beyond
        pushed = self.vehicle.gain * self.effort
        self._model_torque += self._torque_share * (pushed - self._model_torque)
        self.torque = self._model_torque if uses_motors else 0.0

        mismatch, acceleration = blend.reference - self.rate, self.torque + self.disturbance
        self._drifting += self._drift_share * (mismatch - self._drifting)
        self._drift = drift = self._drift + self._drift_share * (self._drifting - self._drift)
        share = blend.share if blend.share > self._power_share else self._power_share
        rough, slow, lively = self.powers
        self.powers = rough, slow, lively = (
            rough + share * (mismatch * mismatch - rough),
            slow + share * (drift * drift - slow),
            lively + share * (acceleration * acceleration - lively),
        )
        self._start_variance *= self._start_decay
        a, least, b, c = self._intervals[uses_motors]
        least += self._start_variance + passed + self._spin_weight * rate * rate
        self.rate_variance = least + a * rough + b * slow + c * lively
        self.angle, self.rate = self._first_angle + angle, rate

    def _judge_model(self, rate: float, is_driven: bool) -> bool:
        """A model misfits if it pulls the rate off the poses, or the blend shuns its feedback.

        Returns whether the blend may still use the motors: not where they are grossly off.
        """
        # A source of one angle leaves the others at zero, which is no fault of their models.
        self._has_moved = self._has_moved or abs(self._slope) > 1e-9
        if is_driven and not self._had_motors and abs(self._model_torque) > STALE_TRIM_TORQUE:
            self._trim_count = 0
        self._had_motors = is_driven
        if not (is_driven and self.detects_misfit and self._has_moved):
            self.is_misfit = False
            return is_driven and (self._has_moved or not self.detects_misfit)
        (a, least, b, c), (rough, slow, lively) = self._intervals[True], self.powers
        variance = least + a * rough + b * slow + c * lively + self._start_variance
        away = self._lead_rate - self.blend.rate
        shunned = SHUNNED * (self._lead_rate - self.blend.first_rate)
        is_away = abs(away) > abs(shunned) and self.vehicle.feedback
        self._lead_rate = rate
        self._doubt += self._doubt_share * (is_away - self._doubt)
        self._is_doubted = self._doubt > (TRUSTED if self._is_doubted else DOUBTED)
        is_off = self._misfit.judge(self._slope, rate, variance)
        # Feedback that the blend still uses may be off in slow turns and right in all else.
        is_heeded = self.vehicle.feedback and self._blends and self._doubt < TRUSTED
        self.is_misfit = self._is_doubted or self._misfit.is_gross or (is_off and not is_heeded)
        return not self._misfit.is_gross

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
        *outputs, effort = axis.sample(angle, mix if axis.has_motors else 0.0)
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
