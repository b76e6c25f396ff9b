"""What a source's poses may be: the vehicle itself, or one of its rivals."""

from enum import Enum
from typing import Final

from dems_ros.tracking._lowpass import TRUST_TIME
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, norm
from dems_ros.tracking.gating._line import Line
from dems_ros.tracking.gating._spaces import Point, Space

_MOST_RIVALS: Final = 8


class Kind(Enum):
    OWN = "the vehicle"
    OFFSET = "the vehicle, moved or turned by a constant, as by swapped markers"
    OTHER_BODY = "something that moves on a line of its own"
    FORMER = "the vehicle, where it was taken to be before its track last jumped"


class Hypothesis:
    """`offset` leads from the vehicle to the poses, give or take `tolerance`.

    `age` is the time for which it has stood in for the vehicle, and `unseen` the time since a pose
    was last put down to it. `rate_error` is what it may leave in the vehicle's rate.
    """

    def __init__(
        self, kind: Kind, line: Line, offset: Vector = ZERO, tolerance: float = 0.0
    ) -> None:
        self.kind, self.line, self.offset, self.tolerance = kind, line, offset, tolerance
        self.age = self.unseen = self.rate_error = 0.0

    @property
    def is_foreign(self) -> bool:
        """Whether its poses may be another body's."""
        return self.kind is Kind.OTHER_BODY or self.line.space.is_far(self.offset)


class Hypotheses:
    """`current` is the one that the last pose was put down to. It is never forgotten."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self.own = self.current = Hypothesis(Kind.OWN, Line(space))
        self.rivals: list[Hypothesis] = []

    def wait(self, elapsed: float, counted: float, memory: float) -> None:
        """Only `counted` s are sure to have passed, since a clock may have been set forward."""
        if not self.rivals:
            return
        for rival in self.rivals:
            rival.age += counted
            rival.unseen += counted
            rival.line.since += elapsed
        self.rivals = [each for each in self.rivals if each is self.current or each.unseen < memory]

    def confirm(self, elapsed: float) -> None:
        """A pose has been used. Once the track is old enough, the vehicle is nowhere else."""
        self.own.age += elapsed
        if self.own.age > TRUST_TIME:
            self.own.tolerance = 0.0

    @property
    def oldest(self) -> float:
        """The greatest age of any rival."""
        return max([rival.age for rival in self.rivals], default=0.0)

    def without_offset(self, hypothesis: Hypothesis, point: Point) -> Point:
        return (
            point if hypothesis is self.own else self._space.moved(point, -1.0, hypothesis.offset)
        )

    def miss(self, hypothesis: Hypothesis, predicted: Point, point: Point) -> Vector:
        """From where the hypothesis expects a pose, given the vehicle's `predicted` one."""
        if hypothesis.kind is Kind.OTHER_BODY:
            return hypothesis.line.miss(point)
        return self._space.between(predicted, self.without_offset(hypothesis, point))

    def nearest(self, predicted: Point, point: Point) -> Hypothesis:
        best = self.own
        for rival in self.rivals:
            if norm(self.miss(rival, predicted, point)) < norm(self.miss(best, predicted, point)):
                best = rival
        return best

    def add(self, rival: Hypothesis) -> Hypothesis:
        self.rivals.sort(key=_unseen)
        self.rivals = [rival, *self.rivals[: _MOST_RIVALS - 1]]
        return rival

    def remember(self, back: Vector, tolerance: float) -> Hypothesis:
        """The track has just jumped. `back` leads to where it was."""
        return self.add(Hypothesis(Kind.FORMER, Line(self._space), back, tolerance))

    def drop(self, rival: Hypothesis) -> None:
        self.rivals = [each for each in self.rivals if each is not rival]
        self.choose(self.own)

    def choose(self, chosen: Hypothesis) -> None:
        """While the vehicle itself is seen, no rival comes nearer to being believed."""
        self.current, chosen.unseen = chosen, 0.0
        if chosen is self.own:
            for rival in self.rivals:
                rival.age = 0.0

    def believe(self, believed: Hypothesis) -> None:
        """It is the vehicle from now on, so the other offsets lead from there."""
        space = self._space
        origin = space.moved(IDENTITY, 1.0, believed.offset)
        self.drop(believed)
        for rival in self.rivals:
            rival.offset = space.between(origin, space.moved(IDENTITY, 1.0, rival.offset))


def _unseen(rival: Hypothesis) -> float:
    return rival.unseen
