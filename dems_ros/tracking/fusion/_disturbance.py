"""The acceleration of one axis that its input does not explain. On a translation it is the wind."""

from typing import Final

from dems_ros.tracking._lowpass import SMOOTHING_TIME, mean_share

# s, of each of two stages
_TURNING_TIME: Final = 0.02
_MOVING_TIME: Final = 0.04


class Disturbance:
    """The filters' own estimate of it, their bias, is not late. Only the `rest` is smoothed.

    `held_for` is the time for which it has not been known. It runs down again afterwards.
    """

    def __init__(self, turns: bool) -> None:
        self._time = _TURNING_TIME if turns else _MOVING_TIME
        self.value = self.rest = self._unexplained = self.held_for = 0.0
        self._unsettled, self._is_starting = 1.0, True

    def start(self) -> None:
        """The rate has jumped. Its next steps are the filters finding it, and no acceleration."""
        self._unsettled, self._is_starting = 1.0, True

    def update(self, h: float, unexplained: float, bias: float, is_known: bool) -> None:
        if self._is_starting or not is_known:
            self._is_starting = not is_known
            self.rest = self._unexplained = self.value - bias
            self.held_for += h
            return
        self._unsettled -= mean_share(h, SMOOTHING_TIME) * self._unsettled
        share, settled = mean_share(h, self._time), 1 - self._unsettled
        self._unexplained += share * settled * settled * (unexplained - bias - self._unexplained)
        self.rest += share * (self._unexplained - self.rest)
        self.value = bias + self.rest
        self.held_for -= share * settled * self.held_for / 4
