"""What is read from a ULog that holds several things that could be the motors."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flight_files import assert_same_body, body_table, load, write_ulog

from dems_ros.errors import DemsError
from dems_ros.flights import load_flights
from dems_ros.flights.ulog import ulog_samples
from dems_ros.settings import Settings
from dems_ros.settings.config import dump_settings, load_settings

ROWS = body_table(2.0)
T, MOTORS = ROWS[:, 0] + 100, ROWS[:, 8:12]
OTHERS = body_table(2.0, seed=1)[:, 8:12]
IDLE = np.full_like(MOTORS, 900)
SWITCHED = IDLE + 100 * (T[:, None] > 101)


def outputs(*blocks, rows=slice(None)):
    return "output", T[rows], np.hstack(blocks)[rows]


def log(directory, topics, name="log.ulg", t=T):
    world = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    body = Rotation.from_matrix(np.diag([1.0, -1, -1]))
    q = np.roll((world * Rotation.from_quat(ROWS[:, 4:8]) * body).as_quat(), 1, axis=1)
    usual = {
        "vehicle_attitude": ("q", T, q[::-1]),
        "vehicle_visual_odometry": ("q", t, q, "position", world.apply(ROWS[:, 1:4])),
        "sensor_combined": ("gyro_rad", T, body.apply(ROWS[:, 12:])),
    }
    return write_ulog(directory / name, usual | topics)


def test_six_axes_come_with_z_up(tmp_path):
    path = log(tmp_path, {"actuator_outputs": outputs(MOTORS, IDLE)})
    flight = load(path)
    assert_same_body(flight, np.column_stack([T, ROWS[:, 1:]]), atol=1e-6)
    assert not flight.notes
    assert list(ulog_samples(path, Settings(), print, True)) == flight.samples


@pytest.mark.parametrize(
    ("topics", "expected", "words"),
    [
        (
            {"actuator_outputs": outputs(0 * IDLE), "actuator_outputs/1": outputs(MOTORS)},
            MOTORS,
            "actuator_outputs/1 (100 Hz, varying channels: 4) fits best",
        ),
        ({"actuator_outputs": outputs(SWITCHED, MOTORS)}, MOTORS, "output[4:8]"),
        ({"actuator_outputs": outputs(MOTORS, OTHERS, IDLE)}, np.hstack([MOTORS, OTHERS]), "[0:8]"),
        (
            {
                "actuator_outputs": outputs(MOTORS, rows=slice(None, None, 10)),
                "actuator_motors": ("control", T, np.hstack([MOTORS / 2048, np.nan * IDLE])),
            },
            MOTORS / 2048,
            "to take actuator_outputs (10 Hz, varying channels: 4), set 'motors.topic'",
        ),
        (
            {
                "actuator_outputs": outputs(MOTORS),
                "actuator_outputs/1": outputs(2 * MOTORS[:, ::-1]),
            },
            MOTORS,
            "actuator_outputs/0",
        ),
    ],
    ids=["second instance", "aux", "eight", "fast and slow", "mirrored"],
)
def test_the_motors_are_found_and_the_choice_is_told(tmp_path, topics, expected, words):
    flight = load(log(tmp_path, topics))
    assert np.array_equal(flight.motors, expected)
    assert words in flight.notes[0]


def test_a_tie_is_asked_and_a_setting_settles_it(tmp_path):
    path = log(
        tmp_path, {"actuator_outputs": outputs(MOTORS), "actuator_outputs/1": outputs(OTHERS)}
    )
    with pytest.raises(DemsError, match=r"set 'motors\.topic' to one: actuator_outputs/0"):
        load(path)
    flight = load(
        path, {"motors.topic": "actuator_outputs/1", "motors.field": "output[3],output[:2]"}
    )
    assert np.array_equal(flight.motors, OTHERS[:, [3, 0, 1]])
    assert not flight.notes
    named = {"motors.logged": "actuator_outputs/1:output[0:3]"}
    assert load(path, named).chosen == named
    pinned = {"motors.topic": "actuator_outputs/1", "motors.logged": "actuator_outputs:output[0:3]"}
    assert np.array_equal(load(path, pinned).motors, OTHERS[:, :3])
    assert load(path, {"motors.topic": ""}).motors is None


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("motors.topic", "actuator_outputs/2"),
        ("motors.topic", "/fmu/out/actuator_motors"),
        ("motors.field", "channels[4:8]"),
        ("motors.field", "output[2:9]"),
        ("motors.logged", "actuator_motors:control[0:4]"),
        ("pose.topic", "vehicle_mocap_odometry"),
        ("pose.field", "q[0:3]"),
        ("pose.position_field", "place"),
        ("gyro.topic", "sensor_gyro"),
        ("gyro.field", "gyro_rad[0:2]"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_refused_by_name(tmp_path, key, value):
    with pytest.raises(DemsError, match=f"set '{key}'"):
        load(log(tmp_path, {"actuator_outputs": outputs(MOTORS)}), {key: value})


def test_a_live_rigs_config_reads_its_logs_and_says_what_does_not_apply(tmp_path):
    live = {"topic": "/mavros/rc/out", "type": "mavros_msgs/msg/RCOut", "field": "channels[0:4]"}
    path = log(tmp_path, {"actuator_outputs": outputs(MOTORS)})
    flight = load(path, {f"motors.{key}": value for key, value in live.items()})
    assert np.array_equal(flight.motors, MOTORS)
    assert "do not apply to a log: motors.topic, motors.field" in flight.notes[0]


def test_the_motors_of_a_calibration_are_read_again_from_a_log_with_better_ones(tmp_path):
    slow = {"actuator_outputs/1": outputs(IDLE, MOTORS, rows=slice(None, None, 10))}
    second = log(tmp_path, slow | {"actuator_motors": ("control", T, MOTORS / 2048)}, "second.ulg")
    flights, settings = load_flights([log(tmp_path, slow), second], Settings(), print)
    assert np.array_equal(flights[0].motors, flights[1].motors)
    (tmp_path / "vehicle.yaml").write_text(dump_settings(settings, ""))
    (again,), _ = load_flights([second], load_settings(tmp_path / "vehicle.yaml"), print)
    assert np.array_equal(again.motors, flights[0].motors)
    # A config that names no motors shows by its timeout which it was calibrated on.
    unnamed = load(second, {"checks.motor_timeout": 0.25, "vehicle.gain": 0.1})
    assert np.array_equal(unnamed.motors, flights[0].motors)


@pytest.mark.parametrize("rows", [[0], [50], [50, 51, 52, 53], [199]])
@pytest.mark.parametrize("wild", [0.0, 1e9])
def test_a_wild_stamp_costs_only_its_own_sample(tmp_path, rows, wild):
    t = T.copy()
    t[rows] = wild
    flight = load(log(tmp_path, {"actuator_outputs": ("output", t, MOTORS)}, t=t))
    np.testing.assert_allclose(flight.t, np.delete(T, rows))
    assert np.array_equal(flight.motors, np.delete(MOTORS, rows, axis=0))
    assert f"{len(rows)} sample(s) with a wild stamp" in flight.notes[0]
