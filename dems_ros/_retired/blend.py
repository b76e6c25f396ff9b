"""Weighs an axis's filters in flight, by how well each has lately agreed with the poses.

The poses' own slope r is noisy, but it is right in any manoeuvre. Starting from the filter that
uses the pose alone, the rate moves a share `a` of the way to each of the others in turn. With d
their difference, and <> the mean over the last second, the share with the least square error is

    a = (<(r - rate) d> - echo <noise>) / <d d>,    kept within 0 and 1.

A filter also agrees with r by repeating its noise. The second term takes that out: `noise` is
the power of the slope's second difference, and calibration measures each filter's `echo`.
"""

import math
from collections import deque
from collections.abc import Sequence

from dems_ros._retired.axis_estimate import following
from dems_ros._retired.members import Member, Role
from dems_ros.settings.axes import BlendSettings

# Time constants in s.
MEMORY = 1.0
RECENT = 0.1
SETTLING = 0.25
# After a burst that dwarfs the present, the means are renewed at the pace of RECENT.
BURST = 10.0
_ANY_NOISE = 1e-12


class Link:
    """One move towards a filter whose rate is state number `at`."""

    __slots__ = ("at", "base", "cross", "delay", "difference", "echo", "power", "vehicle")

    def __init__(self, member: Member, at: int, echo: float) -> None:
        self.at, self.echo, self.delay = at, echo, member.vehicle.delay
        self.vehicle = member.vehicle
        self.base = self.difference = self.cross = self.power = 0.0


class Blend:
    """`reference` is the slope at the instant that the rates of the sample before describe."""

    def __init__(self, members: Sequence[Member], settings: BlendSettings, dt: float) -> None:
        at, places = 1, []
        for member in members:
            echo = 0.0 if member.role is Role.POSE else settings.echoes[member.role]
            places.append((member.role, Link(member, at, echo)))
            at += member.observer.model.n
        self.lead = places[0][1]
        self.first, *self.links = (link for _, link in sorted(places, key=lambda place: place[0]))
        self._every = self.links
        self._without_motors = [link for link in self.links if not link.vehicle.models_motors]
        self._later, whole = math.modf(0.5 + settings.delay / dt)
        self._back = int(whole)
        self._slow, self._fast = following(dt, MEMORY), following(dt, RECENT)
        self._settling = round(SETTLING / dt)
        self.least_noise, self.noise_scale = 0.0, 1.0
        self.reset()

    def allow_feedback(self, is_allowed: bool) -> None:
        self.links = [link for link in self._every if is_allowed or not link.vehicle.feedback]

    def set_spacing(self, samples: float) -> None:
        """The mean from one true pose to the next. Interpolating hides their noise from `noise`."""
        self.noise_scale = max(1.0, samples) ** 3

    def reset(self) -> None:
        self.forget()
        self.restart()

    def forget(self) -> None:
        """Drop the means. Until there are new ones, the rate is that of the fitted model."""
        self.noise = self._recent = self._lasting = 0.0
        for link in self._every:
            link.cross = link.power = 0.0
        self.pause()

    def restart(self) -> None:
        """Keep the means."""
        self._slopes = deque([0.0] * (self._back + 3), maxlen=self._back + 3)
        self.reference = self.angle = self.rate = self.echo = self.first_rate = 0.0
        self.share = self._slow
        self.pause()

    def pause(self, samples: int = 0) -> None:
        """Learn nothing for these samples, and then while the filters find the motion again."""
        self._paused = samples + self._settling

    def step(self, slope: float, x: Sequence[float], use_motors: bool) -> None:
        """`x` holds every member's state. Leaves the result in `angle` and `rate`."""
        slopes, at = self._slopes, self.first.at
        slopes.appendleft(slope)
        newer = slopes[self._back]
        self.reference = reference = newer + self._later * (slopes[self._back + 1] - newer)
        missed, rough = reference - self.first_rate, slope - 2 * slopes[1] + slopes[2]
        if self._paused:
            self._paused -= 1
            share, noise = 0.0, self.noise or _ANY_NOISE
        else:
            apart = x[1] - x[at] if use_motors else 0.0
            unrest = missed * missed + apart * apart
            self._recent += self._fast * (unrest - self._recent)
            self.share = share = self._fast if self._lasting > BURST * self._recent else self._slow
            self._lasting += share * (unrest - self._lasting)
            self.noise = noise = self.noise + share * (
                self.least_noise + self.noise_scale * rough * rough - self.noise
            )

        angle, rate, echo = x[at - 1], x[at], 0.0
        self.first_rate = rate
        for link in self.links if use_motors else self._without_motors:
            before = link.difference
            link.cross = cross = link.cross + share * (
                (reference - link.base) * before - link.cross
            )
            link.power = power = link.power + share * (before * before - link.power)
            other = x[link.at]
            link.base, link.difference = rate, other - rate
            gain = cross - (link.echo - echo) * noise
            if gain > 0.0:
                weight = gain / power if gain < power else 1.0
                angle += weight * (x[link.at - 1] + link.delay * other - angle)
                rate += weight * (other - rate)
                echo += weight * (link.echo - echo)
        self.angle, self.rate, self.echo = angle, rate, echo
