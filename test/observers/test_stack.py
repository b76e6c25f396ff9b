"""A stack against its members, each stepped alone."""

import numpy as np
import pytest

from dems_ros import DemsError, LinearModel, make_observer
from dems_ros.analysis.paper.plant import paper_model, simulate
from dems_ros.observers import OBSERVERS, ObserverStack

RUN = simulate(0.3, 0.05, seed=0, floor=0.1)
MASS = LinearModel([[0, 1], [0, 0]], np.zeros((2, 0)), [1, 0], 0.05, [1e6, 1], 400)


def members():
    on_paper = [make_observer(name, paper_model(0.05)) for name in OBSERVERS]
    return [make_observer("dems", MASS, p=2, floor=1), *on_paper, make_observer("kf", MASS)]


def samples(observers, k):
    return [(RUN.y[k, : each.model.m], RUN.v[k, : each.model.r]) for each in observers]


def in_a_row(pairs):
    return np.concatenate([part for pair in pairs for part in pair]).tolist()


def test_a_stack_gives_what_its_members_give_alone():
    alone, stack = members(), ObserverStack(members())
    for k in range(400):
        if k == 150:
            stack.restart(1)
            alone[1].restart()
        if k in (250, 330):
            for each in (stack, *alone):
                each.restart() if k == 250 else each.reset()
        pairs = samples(alone, k)
        x = stack.step(in_a_row(pairs))
        expected = [each.step(*pair) for each, pair in zip(alone, pairs, strict=True)]
        np.testing.assert_allclose(x, np.concatenate([e.x for e in expected]), atol=1e-7)
        np.testing.assert_allclose(stack.variance, np.concatenate([e.variance for e in expected]))
        assert stack.s == pytest.approx([e.s for e in expected])
        assert stack.lags == [e.lag for e in expected]
    assert [stack.s_on_bound(i) for i in range(len(alone))] == [e.s_on_bound for e in alone]
    np.testing.assert_allclose(stack.free_energy(1), alone[1].free_energy(), atol=1e-5)
    assert stack.free_energy(len(alone) - 1) is None


@pytest.mark.parametrize("data", [[1.0], [1.0, 2.0, 3.0], [1.0, np.nan]])
def test_bad_data_are_refused_and_leave_no_trace(data):
    stack, other = (ObserverStack([make_observer(n, MASS) for n in ("dem", "kf")]) for _ in "ab")
    with pytest.raises(DemsError, match="2 finite numbers"):
        stack.step(data)
    np.testing.assert_array_equal(stack.step([1.0, 2.0]), other.step([1.0, 2.0]))
