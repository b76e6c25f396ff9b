import math
from copy import copy
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.streams import Run, assert_recovers, rmse

from dems_ros.tracking.faults import Fault
from dems_ros.tracking.gating._freeze import Freeze
from dems_ros.tracking.messages import PoseReader
from dems_ros.tracking.samples import Pose

START = 400


@pytest.fixture
def rows(rows):
    """A source of one angle. test_whole_state_faults.py has whole poses."""
    return rows.changed(rest=None)


@pytest.fixture
def simulated(simulated):
    return simulated.changed(rest=None)


def through_messages(rows, quaternions):
    """The rows' samples, with each pose read from a message that holds its quaternion."""
    read, remaining = PoseReader(rows.settings), iter(quaternions.tolist())

    def pose(stamp):
        orientation = SimpleNamespace(**dict(zip("xyzw", next(remaining), strict=True)))
        header = SimpleNamespace(stamp=SimpleNamespace(sec=1, nanosec=0))
        message = SimpleNamespace(header=header, pose=SimpleNamespace(orientation=orientation))
        return read(message)._replace(stamp=stamp)

    return [pose(s.stamp) if isinstance(s, Pose) else s for s in rows.samples()]


def attitudes(rows):
    return Rotation.from_euler("ZYX", [(0.7, 0.1, roll) for roll in rows.angle])


@pytest.mark.parametrize("value", [math.nan, math.inf, -1e300])
def test_an_unusable_angle_is_dropped_and_bridged(rows, clean, value):
    rows.angle[START] = value
    run = Run(rows)
    assert run.health.counts == {Fault.DROPPED_POSES: 1}
    assert list(run.status[START - 1 : START + 2]) == ["ok", "coasting", "ok"]
    assert run.rate_variance[START] > run.rate_variance[START - 1]
    assert np.abs(run.roll_rate - clean.roll_rate).max() < 0.2
    assert_recovers(rows, run.roll_rate, clean.roll_rate, START + 1)


@pytest.mark.parametrize("bad", [(0, 0, 0, 0), (math.nan, 0, 0, 1)])
def test_an_unusable_quaternion_is_dropped(rows, clean, bad):
    quaternions = attitudes(rows).as_quat()
    quaternions[START] = bad
    run = Run(rows, through_messages(rows, quaternions))
    assert run.health.counts == {Fault.DROPPED_POSES: 1}
    assert_recovers(rows, run.roll_rate, clean.roll_rate, START + 1)


def test_sign_and_length_of_the_quaternion_change_nothing(rows):
    clean = Run(rows, through_messages(rows, attitudes(rows).as_quat()))
    scales = np.random.default_rng(0).choice([-3, -1, 0.2, 1], (len(rows), 1))
    run = Run(rows, through_messages(rows, scales * attitudes(rows).as_quat()))
    assert run.roll_rate == pytest.approx(clean.roll_rate, abs=1e-6)
    assert run.health.summary() == []


def test_y_up_is_one_parameter(rows):
    clean = Run(rows, through_messages(rows, attitudes(rows).as_quat()))
    z_to_y = Rotation.from_euler("x", -90, degrees=True)
    quaternions = (z_to_y * attitudes(rows) * z_to_y.inv()).as_quat()
    rows = rows.configured({"pose.y_up": True})
    run = Run(rows, through_messages(rows, quaternions))
    assert run.roll == pytest.approx(clean.roll, abs=1e-6)
    assert run.roll_rate == pytest.approx(clean.roll_rate, abs=1e-6)


def test_passing_through_pi_leaves_the_rate_alone(rows, clean):
    turned = rows.angle - np.median(rows.angle) + math.pi
    wrapped = np.angle(np.exp(1j * turned))
    assert (np.abs(np.diff(wrapped)) > 6).sum() >= 2
    run = Run(rows.changed(angle=wrapped))
    assert run.roll_rate == pytest.approx(clean.roll_rate, abs=1e-6)
    assert np.abs(run.roll).max() <= math.pi
    assert np.abs(np.angle(np.exp(1j * (run.roll - wrapped)))).max() < 0.04
    assert run.health.summary() == []


@pytest.mark.parametrize("rate", [2.0, -12.0, 30.0])
def test_a_spinning_body_is_followed(simulated, rate):
    angle = np.angle(np.exp(1j * (simulated.angle + rate * simulated.t)))
    run = Run(simulated.changed(angle=angle, motors=None))
    assert rmse((run.roll_rate - rate - simulated.gyro)[120:]) < 0.1


@pytest.mark.parametrize("jump", [math.pi, -math.pi / 2, 0.3])
@pytest.mark.parametrize("frames", [1, 8])
def test_a_marker_swap_is_rejected(rows, clean, jump, frames):
    rows.angle[START : START + frames] += jump
    run = Run(rows)
    assert set(run.health.counts) == {Fault.REJECTED_POSES}
    assert set(run.status[START : START + frames]) == {"coasting"}
    assert np.abs(run.roll - clean.roll).max() < 0.05
    assert_recovers(rows, run.roll_rate, clean.roll_rate, START + frames)


@pytest.mark.parametrize("jump", [math.pi, 0.3])
def test_a_lasting_change_is_accepted_without_a_spike(rows, clean, jump):
    rows.angle[START:] += jump
    run = Run(rows)
    believed = START + rows.frames(rows.settings.checks.shift_time)
    assert set(run.status[START:believed]) == {"coasting"}
    assert np.abs(run.roll - clean.roll)[:believed].max() < 0.03
    settled = slice(believed + 2, None)
    assert np.abs(np.angle(np.exp(1j * (run.roll - rows.angle))))[settled].max() < 0.03
    assert run.publishable[settled].all()
    assert np.abs(run.roll_rate - clean.roll_rate).max() < 1.0
    assert run.health.counts[Fault.POSE_SHIFTS] == run.outputs[-1].jumps == 1
    assert_recovers(rows, run.roll_rate, clean.roll_rate, believed)


def test_a_swapped_first_pose_does_not_lock_the_others_out(rows, clean):
    rows.angle[0] += math.pi
    assert_recovers(rows, Run(rows).roll_rate, clean.roll_rate, 1)


def test_random_attitudes_are_never_taken_for_motion(rows, clean):
    rows.angle[START : START + 100] = np.random.default_rng(1).uniform(-3, 3, 100)
    rows.angle[START : START + 3] = [2.0, -1.0, 3.0]
    run = Run(rows)
    assert np.abs(run.roll_rate - clean.roll_rate)[run.publishable].max() < 2.0
    assert_recovers(rows, run.roll_rate, clean.roll_rate, START + 100)


def test_a_prediction_is_published_only_briefly(rows, clean):
    end = START + rows.frames(1.0)
    rows.angle[START:end] = math.nan
    run = Run(rows)
    coasted = run.status == "coasting"
    coasted[:START] = coasted[end:] = False
    assert abs(coasted.sum() - rows.frames(rows.settings.checks.coast_time)) <= 1
    assert set(run.status[START + coasted.sum() : end]) == {"lost"}
    assert np.array_equal(run.publishable, run.status != "lost")
    assert np.all(np.diff(run.rate_variance[coasted]) > 0)
    error = (run.roll_rate - clean.roll_rate)[coasted]
    assert np.all(np.abs(error) < 3 * np.sqrt(run.rate_variance[coasted]))
    assert_recovers(rows, run.roll_rate, clean.roll_rate, end)


def test_nothing_is_published_before_the_first_usable_pose(simulated):
    simulated.angle[:50] = math.nan
    run = Run(simulated)
    assert not run.publishable[:50].any()
    assert run.publishable[50:].all()


@pytest.mark.parametrize("seconds", [0.1, 0.5, 2.0])
def test_a_frozen_pose_is_reported_as_lost(rows, clean, seconds):
    end = START + rows.frames(seconds)
    rows.angle[START:end] = rows.angle[START - 1]
    run = Run(rows)
    assert set(run.status[START + 2 : end]) == {"lost"}
    assert any("lost" in line for line in run.health.summary())
    assert run.publishable[end:].all()
    assert_recovers(rows, run.roll_rate, clean.roll_rate, end)


def test_a_freeze_is_found_wherever_it_begins(rows):
    freeze = Freeze()
    for row, step in enumerate(np.abs(np.diff(rows.angle)).tolist()):
        assert not freeze.is_stale(step, 0.0, 0.01, motors_vary=True)
        if row >= 120:
            frozen = copy(freeze)
            assert any(frozen.is_stale(0.0, 0.0, 0.01, motors_vary=True) for _ in range(3)), row


def test_a_pose_that_never_moves_while_the_motors_fly_is_lost(simulated):
    run = Run(simulated.changed(angle=np.zeros(len(simulated))))
    assert set(run.status[simulated.frames(1.1) :]) == {"lost"}


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_a_quantized_pose_is_not_frozen(rows, decimals):
    run = Run(rows.changed(angle=rows.angle.round(decimals)))
    assert Fault.FROZEN_POSES not in run.faults


def test_a_quantized_pose_can_still_be_found_frozen(rows):
    rows.angle[START : START + rows.frames(2.0)] = rows.angle[START - 1]
    run = Run(rows.changed(angle=rows.angle.round(3)))
    assert run.status[START + rows.frames(1.5)] == "lost"


@pytest.mark.parametrize("landing", [0.0, 0.2])
def test_a_noiseless_body_at_rest_raises_no_alarm(simulated, landing):
    angle = 0.05 + landing * np.clip(1 - simulated.t / 2, 0, None) ** 2
    run = Run(simulated.changed(angle=angle, motors=0 * simulated.motors))
    assert set(run.status[2:]) == {"ok"}
    assert run.health.summary() == []
    assert abs(run.roll_rate[-1]) < 1e-3


def test_the_check_for_frozen_poses_can_be_switched_off(simulated):
    simulated.angle[START:] = simulated.angle[START]
    assert not Run(simulated).publishable[-1]
    assert Run(simulated.configured({"checks.detect_frozen": False})).publishable.all()
