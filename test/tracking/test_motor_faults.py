import math
from operator import attrgetter

import numpy as np
import pytest
from support.streams import RECOVERED, SIMULATED, WIND, Run, assert_recovers, flight_rows, rmse

from dems_ros.analysis.derivative import tuned_derivative
from dems_ros.analysis.scores import rate_rmse
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.gating._commands import CommandGate
from dems_ros.tracking.health import Health
from dems_ros.tracking.samples import Motors, Pose
from dems_ros.tracking.tracker import track

START = 400
SETTLED = slice(120, None)
ALIKE = 0.02  # rad/s: a rig without motors has an observer, and one whose motors fail has none


@pytest.fixture
def pose_only(rows):
    return Run(rows.configured({"motors.topic": ""}))


def with_motors(rows, change):
    """The samples, with `change(row, motors)` in place of each row's motors. None leaves it out."""
    samples = []
    for row, pose in enumerate(rows.poses()):
        samples += [change(row, Motors(pose.stamp, rows.motors[row].tolist())), pose]
    return [sample for sample in samples if sample is not None]


def assert_alike(run, pose_only):
    assert rmse((run.motion - pose_only.motion)[SETTLED]) < ALIKE


def assert_works_from_the_pose(run, pose_only, fault):
    assert set(run.status[SETTLED]) == {"pose_only"}
    assert_alike(run, pose_only)
    assert fault.value in run.health.active()


@pytest.mark.parametrize("value", [math.nan, -math.inf, 1e300, "twenty times"])
def test_one_bad_command_is_dropped_and_bridged(rows, clean, value):
    rows.motors[START, 1] = 20 * rows.motors.max() if isinstance(value, str) else value
    run = Run(rows)
    assert run.health.counts == {Fault.DROPPED_MOTORS: 1}
    assert set(run.status[2:]) == {"ok"}
    assert np.abs(run.motion - clean.motion).max() < 0.1
    assert_recovers(rows, run.motion, clean.motion, START + 1)


@pytest.mark.parametrize("factor", [0, 3])
def test_one_wrong_but_plausible_command_is_dropped(rows, clean, factor):
    rows.motors[START, 1] *= factor
    run = Run(rows)
    assert run.health.counts[Fault.DROPPED_MOTORS] == 1
    assert np.abs(run.motion - clean.motion).max() < 0.15
    assert_recovers(rows, run.motion, clean.motion, START + 1)


@pytest.mark.parametrize("is_measurement", [False, True])
def test_a_true_step_waits_for_one_message_only_where_commands_are_a_measurement(is_measurement):
    health = Health(120.0)
    gate = CommandGate([1.0, -1.0, -1.0, 1.0], is_measurement, health)
    commands = [[150.0] * 4] * 10 + [[210.0, 90.0, 150.0, 150.0]] * 5
    judged = [gate.judge(each) for each in commands]
    assert judged.count(None) == is_measurement
    assert judged[-1] == commands[-1]
    assert not health.counts


@pytest.mark.parametrize("seconds", [0.06, 0.2, 2.0])
@pytest.mark.parametrize("kind", ["silent", "nan", "stuck"])
def test_an_outage_is_crossed_on_the_pose_alone(rows, clean, pose_only, seconds, kind):
    end = START + rows.frames(seconds)
    bad = {"nan": [math.nan] * 4, "stuck": (rows.motors[START - 1] * 1.02).tolist()}

    def spoil(row, motors):
        if START <= row < end:
            return motors._replace(values=bad[kind]) if kind in bad else None
        return motors

    run = Run(rows, with_motors(rows, spoil))
    assert set(run.status[START + rows.frames(0.1) : end]) <= {"pose_only"}
    assert run.status[end + rows.frames(0.3)] == "ok"
    worst = np.abs(pose_only.motion - clean.motion)[SETTLED].max()
    assert np.abs(run.motion - clean.motion).max() < worst + 0.1
    # The trim is a mean over 2 s, so it takes that long to forget a long outage.
    assert_recovers(rows, run.motion, clean.motion, end, 0.07 if seconds > 1 else RECOVERED)


def test_whole_counts_may_rest_in_calm_air_but_not_for_long(simulated):
    simulated.motors[START] = simulated.motors[START - 1] + 1
    simulated.motors[START:] = simulated.motors[START]
    status = Run(simulated).status[START:]
    assert set(status[: simulated.frames(0.3)]) == {"ok"}
    assert set(status[simulated.frames(1.0) :]) == {"pose_only"}


def test_absent_motors(rows, pose_only):
    run = Run(rows.changed(motors=None))
    assert_works_from_the_pose(run, pose_only, Fault.POSES_WITHOUT_MOTORS)
    assert rmse((run.roll_rate - rows.gyro)[SETTLED]) < rmse(
        np.diff(rows.angle) * rows.settings.rate - rows.gyro[1:]
    )


@pytest.mark.parametrize(
    "setting",
    [{"motors.topic": ""}, {"vehicle.mix": [0.0]}, {"vehicle.gain": 0, "vehicle.feedback": False}],
)
def test_a_rig_set_up_without_motors_raises_no_alarm(simulated, setting):
    run = Run(simulated.configured(setting).changed(rest=None))
    assert set(run.status[2:]) == {"ok"}
    assert run.health.summary() == []
    assert not run.health.uses_motors


@pytest.mark.parametrize("idle", [0.0, 150.0])
def test_a_vehicle_moved_with_idle_motors_is_followed_in_silence(rows, pose_only, idle):
    run = Run(rows.changed(motors=np.full_like(rows.motors, idle)))
    assert run.health.summary() == []
    assert not run.health.uses_motors
    assert_alike(run, pose_only)


def test_too_few_channels(rows, pose_only):
    run = Run(rows.changed(motors=rows.motors[:, :3]))
    assert_works_from_the_pose(run, pose_only, Fault.SHORT_MOTORS)


def test_channels_outside_the_mix_may_hold_anything(rows, clean):
    unused = np.full((len(rows), 1), math.nan)
    keys = ("vehicle.mix", "pitch.vehicle.mix", "yaw.vehicle.mix", "thrust.up")
    rows = rows.configured({key: [0.0, *attrgetter(key)(rows.settings)] for key in keys})
    run = Run(rows.changed(motors=np.hstack([unused, rows.motors, unused])))
    assert run.outputs == clean.outputs


@pytest.mark.parametrize("has_header", [True, False])
def test_motors_at_10_hz_do_not_flap(rows, pose_only, has_header):
    def slow(row, motors):
        if row % rows.frames(0.1) == 0:
            return motors if has_header else motors._replace(stamp=None)
        return None

    run = Run(rows, with_motors(rows, slow))
    assert_works_from_the_pose(run, pose_only, Fault.POSES_WITH_STALE_MOTORS)
    assert float(run.health.values()["motor rate (Hz)"]) == pytest.approx(10, abs=1)


def test_10_hz_motors_repeated_in_every_row_are_stale_too(rows, pose_only):
    held = np.arange(len(rows)) // rows.frames(0.1) * rows.frames(0.1)
    run = Run(rows.changed(motors=rows.motors[held]))
    assert_works_from_the_pose(run, pose_only, Fault.POSES_WITH_STUCK_MOTORS)


def test_motors_at_half_the_rate_are_held(rows, clean):
    run = Run(rows, with_motors(rows, lambda row, motors: None if row % 2 else motors))
    assert set(run.status[2:]) == {"ok"}
    assert rmse(run.motion - clean.motion) < 0.03


@pytest.mark.parametrize("seconds", [0.1, 2.0])
def test_late_motors_are_no_measurement(rows, pose_only, seconds):
    def late(row, _):
        sent = row - rows.frames(seconds)
        return Motors(rows.t[sent], rows.motors[sent]) if sent >= 0 else None

    run = Run(rows, with_motors(rows, late))
    assert_works_from_the_pose(run, pose_only, Fault.POSES_WITH_STALE_MOTORS)


@pytest.mark.parametrize("offset", [-1.7e9, -100.0, 0.3, 1.7e9, None, "zero"])
def test_motors_on_another_clock_or_none_go_by_arrival(rows, clean, offset):
    def restamp(_, motors):
        if isinstance(offset, float):
            return motors._replace(stamp=motors.stamp + offset)
        return motors._replace(stamp=offset and 0.0)

    rows.t += 100
    run = Run(rows, with_motors(rows, restamp))
    assert np.array_equal(run.motion, clean.motion)
    assert run.health.values()["motor timing"] == "arrival"


def test_a_clock_that_is_slightly_behind_needs_one_setting(rows, clean):
    samples = with_motors(rows, lambda _, motors: motors._replace(stamp=motors.stamp - 0.5))
    assert not Run(rows, samples).health.uses_motors
    assert Run(rows.configured({"checks.motor_stamps": False}), samples).outputs == clean.outputs


@pytest.mark.parametrize("backlog", [2, 7, 60])
def test_motors_that_overtake_poses_give_the_same_numbers(rows, clean, backlog):
    samples, raced = rows.samples(), []
    for start in range(0, len(samples), 2 * backlog):
        raced += sorted(samples[start : start + 2 * backlog], key=lambda s: isinstance(s, Pose))
    assert Run(rows, raced).outputs == clean.outputs


def test_motors_that_connect_a_moment_later_raise_no_alarm(rows, clean):
    run = Run(rows, with_motors(rows, lambda row, motors: motors if row > 10 else None))
    assert run.health.summary() == []
    assert set(run.status[rows.frames(0.5) :]) == {"ok"}
    assert rmse((run.motion - clean.motion)[SETTLED]) < 0.02


def test_a_lasting_new_scale_of_the_commands_is_accepted(simulated):
    simulated.motors[START:, 0] += 1500
    run = Run(simulated)
    assert Fault.DROPPED_MOTORS in run.faults
    assert run.health.uses_motors


@pytest.mark.parametrize("factor", [-1, 5, 300, 0.005])
def test_settings_for_another_vehicle_are_noticed(request, factor):
    rows = flight_rows(WIND, request)[:3600]
    run = Run(rows.changed(motors=factor * rows.motors))
    assert any("dems calibrate" in line for line in run.health.summary())
    assert "roll" in run.health.misfit_axes
    assert np.mean(run.status == "pose_only") > 0.8
    derivative = tuned_derivative(rows.angle, rows.gyro, 1 / rows.settings.rate)[0]
    assert rate_rmse(run.roll_rate, rows.gyro) < 1.2 * rate_rmse(derivative, rows.gyro)


def test_a_gross_misfit_is_left_out_at_once_and_a_fit_taken_back(request):
    rows = flight_rows(SIMULATED, request)
    spoiled = rows[:]
    spoiled.motors[:120] *= 300
    run = Run(spoiled[:120])
    assert set(run.status[30:]) == {"pose_only"}
    assert rmse((run.roll_rate - rows.gyro[:120])[30:]) < 0.06
    for _ in range(3):
        outputs = list(track(rows.samples(), run.tracker))
    assert outputs[-1].status == "ok"


def test_the_check_for_a_misfit_can_be_switched_off(simulated):
    rows = simulated.changed(motors=4 * simulated.motors.mean() - 3 * simulated.motors)
    assert Fault.POSES_WITH_MISFIT in Run(rows).faults
    assert (
        Fault.POSES_WITH_MISFIT not in Run(rows.configured({"checks.detect_misfit": False})).faults
    )
