"""A claim, the numbers that test it, and the verdict that follows from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, SupportsFloat

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import t as student

from dems_ros.arrays import Array

PUBLISHED, LEFT_OUT, OURS = (
    "The paper's claims",
    "The cases that it leaves out",
    "Our own observers",
)
VERDICTS = {
    "holds": "holds",
    "partly": "holds in part",
    "fails": "does not hold",
    "open": "undecided",
}


class Measure(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.value:.4g}"
        return f"{self.value:.3g} ({self.low:.3g} to {self.high:.3g})"


def exact(value: SupportsFloat) -> Measure:
    return Measure(float(value), float(value), float(value))


def mean_of(values: Array) -> Measure:
    """Student's interval over independent runs."""
    mean = float(np.mean(values))
    reach = student.ppf(0.975, len(values) - 1) * np.std(values, ddof=1) / math.sqrt(len(values))
    return Measure(mean, mean - float(reach), mean + float(reach))


def ratio_of(errors: Array, others: Array) -> Measure:
    """The ratio of two mean errors on the same runs. The interval is that of its logarithm."""
    ratio = float(np.mean(errors) / np.mean(others))
    _, low, high = mean_of(errors / np.mean(errors) - others / np.mean(others))
    return Measure(ratio, ratio * math.exp(low), ratio * math.exp(high))


@dataclass(frozen=True)
class Claim:
    """It holds where `measured`, in every case, lies from `at_least` to `at_most`.

    `cause` is our account of a failure. It is a claim too, which a control experiment tests.
    """

    says: str
    measured: str
    cases: Mapping[str, Measure]
    at_least: float = -math.inf
    at_most: float = math.inf
    cause: "Claim | None" = None

    def outcome(self, case: str) -> str:
        _, low, high = self.cases[case]
        if self.at_least <= low and high <= self.at_most:
            return "holds"
        return "fails" if high < self.at_least or low > self.at_most else "open"

    @property
    def verdict(self) -> str:
        """A key of VERDICTS. With a failing case, it holds in part only if most cases hold."""
        outcomes = list(map(self.outcome, self.cases))
        if "fails" in outcomes:
            return "partly" if outcomes.count("holds") > len(outcomes) / 2 else "fails"
        return "holds" if set(outcomes) == {"holds"} else "open"

    @property
    def shown_cause(self) -> "Claim | None":
        return None if self.verdict == "holds" else self.cause

    @property
    def criterion(self) -> str:
        limits = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{word} {x:g}" for word, x in limits.items() if math.isfinite(x))

    @property
    def exceptions(self) -> str:
        """The cases that fail or are undecided, unless that is all of them."""
        parts = []
        for outcome, words in (("fails", "fails for"), ("open", "undecided for")):
            cases = [case for case in self.cases if self.outcome(case) == outcome]
            if 0 < len(cases) < len(self.cases):
                count = f"{len(cases)} of {len(self.cases)} cases"
                parts.append(f"{words} {', '.join(cases) if len(cases) <= 3 else count}")
        return "; ".join(parts)


@dataclass(frozen=True)
class Result:
    """One experiment. `rows` becomes its CSV."""

    title: str
    method: str
    claims: Sequence[Claim]
    rows: Sequence[Mapping[str, object]]
    figure: Figure
    group: str = PUBLISHED
