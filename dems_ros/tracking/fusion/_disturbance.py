"""The acceleration of one axis that its input does not explain."""

from typing import Final

from dems_ros.tracking._lowpass import SMOOTHING_TIME, mean_share

# s, of each of two stages
_TURNING_TIME: Final = 0.02
_MOVING_TIME: Final = 0.04


class Disturbance:
    """The filters' own estimate of it, their bias, is not late. Only the `rest` is smoothed."""

    def __init__(self, turns: bool) -> None:
        self._time = _TURNING_TIME if turns else _MOVING_TIME
        self.start(0.0)

    def start(self, value: float) -> None:
        """The rate has jumped. Its next steps are the filters finding it, and no acceleration."""
        self.value, self.rest, self._unexplained, self._settled = value, 0.0, 0.0, 0.0

    def update(self, h: float, unexplained: float, bias: float) -> None:
        share = mean_share(h, self._time)
        weight = share * self._settled * self._settled
        self._unexplained += weight * (unexplained - bias - self._unexplained)
        self.rest += share * (self._unexplained - self.rest)
        self.value = bias + self.rest
        self._settled += mean_share(h, SMOOTHING_TIME) * (1 - self._settled)
