"""Bags with the whole pose, and with what real recordings hold beside it."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from support.driver_messages import header, motor_fields, pose_fields, record
from support.flight_files import (
    BODY_HEADER,
    assert_same_body,
    body_table,
    csv_text,
    load,
    load_text,
)

from dems_ros.errors import DemsError
from dems_ros.flights import write_bag
from dems_ros.settings import Settings, updated
from dems_ros.tracking.samples import Gyro, Motors, Pose

POSE, JOINTS = "geometry_msgs/msg/PoseStamped", "sensor_msgs/msg/JointState"
IMU, RC_OUT = "sensor_msgs/msg/Imu", "mavros_msgs/msg/RCOut"
ROWS = body_table(0.3)


def poses(topic="/pose", rows=ROWS):
    for t, *numbers in rows[:, :8].tolist():
        q = dict(zip("xyzw", numbers[3:], strict=True))
        yield topic, POSE, t + 1e-6, pose_fields(POSE, t, q, numbers[:3])


@pytest.mark.parametrize(
    "changes",
    [{}, {"pose.y_up": True, "pose.position_unit": "mm", "pose.offset": [0.1, 0, 0.2]}],
    ids=["default", "unusual"],
)
def test_six_axes_survive_a_conversion(tmp_path, changes):
    flight = load_text(tmp_path, csv_text(ROWS, BODY_HEADER))
    write_bag(flight, tmp_path / "bag", updated(Settings(), changes))
    assert_same_body(load(tmp_path / "bag", changes), ROWS)


def test_a_position_that_is_only_padding_is_none(tmp_path):
    rows = ROWS * [1, 0, 0, 0, *[1] * 11]
    flight = load(record(tmp_path / "bag", poses(rows=rows)))
    assert flight.position is None
    np.testing.assert_allclose(flight.attitude, rows[:, 4:8])
    rows[20:, 3] = 0.1  # A simulation starts at the very origin.
    assert np.array_equal(load(record(tmp_path / "sim", poses(rows=rows))).position, rows[:, 1:4])


def test_a_single_marker_keeps_its_position(tmp_path):
    rows = ROWS.copy()
    rows[:, 4:8] = np.nan
    assert np.array_equal(load(record(tmp_path / "bag", poses(rows=rows))).position, rows[:, 1:4])


def test_a_version_1_bag_opens_as_the_one_angle_that_it_holds(tmp_path):
    """Field for field what `dems convert` wrote in the first release."""
    messages, expected = [], []
    for k in range(10):
        t, roll, rate, effort = k / 8, 0.01 * k, 0.08, [160.0 + k, 161.0, 162.0, 163.0]
        stamped, absent = {"header": header(t)}, [-1.0] + [0.0] * 8
        imu = {"orientation": {"w": 1.0}, "angular_velocity": {"x": rate}}
        imu |= {"orientation_covariance": absent, "linear_acceleration_covariance": absent}
        q = {"x": np.sin(roll / 2), "w": np.cos(roll / 2)}
        messages += [
            ("/motors", JOINTS, t, stamped | {"name": ["m1", "m2", "m3", "m4"], "effort": effort}),
            ("/imu", IMU, t + 1e-9, stamped | imu),
            ("/pose", POSE, t + 2e-9, stamped | {"pose": {"orientation": q}}),
        ]
        expected += [(t, effort), (t, rate), (t, pytest.approx(roll))]
    flight = load(record(tmp_path / "bag", messages, "SQLITE3"))
    assert flight.samples == expected
    assert list(map(type, flight.samples)) == [Motors, Gyro, Pose] * 10
    assert not flight.notes


@pytest.mark.parametrize(
    ("storage", "encoding", "text"),
    [
        ("SQLITE3", "unknown", None),
        ("MCAP", "unknown", b"string"),
        ("MCAP", "flatbuf", b"\xff" * 6),
    ],
)
def test_a_definition_in_another_form_harms_no_topic(tmp_path, storage, encoding, text):
    other = ("/log", "std_msgs/msg/String", 0.0, {"data": "hello"})
    bag = record(tmp_path / "bag", [other, *poses()], storage)
    file = next(bag.glob("bag*"))
    if storage == "MCAP":
        ours = b"ros2msg\x0c\0\0\0string data"
        assert ours in file.read_bytes()
        theirs = ours.replace(b"ros2msg", encoding.encode()).replace(b"string", text)
        file.write_bytes(file.read_bytes().replace(ours, theirs))
    else:
        with closing(sqlite3.connect(file)) as database, database:
            database.execute("UPDATE message_definitions SET encoding = ?", [encoding])
    flight = load(bag, {"motors.topic": ""})
    np.testing.assert_allclose(flight.position, ROWS[:, 1:4])
    assert not flight.notes


def test_the_parts_of_a_bag_with_a_dot_in_its_name_are_in_numeric_order(tmp_path):
    (bag := tmp_path / "bag").mkdir()
    for row, part in enumerate([1, 2, 10, 11]):
        piece = record(tmp_path / str(part), poses(rows=ROWS[row : row + 1]))
        next(piece.glob("*.mcap")).rename(bag / f"wind_1.5_{part}.mcap")
    np.testing.assert_allclose(load(bag).t, ROWS[:4, 0])


def test_a_wrong_topic_gets_the_likeliest_named(tmp_path):
    own = poses("/mavros/local_position/pose")
    bag = record(tmp_path / "bag", [*own, *poses("/vrpn_mocap/quad/pose")])
    with pytest.raises(DemsError, match=r"/vrpn_mocap/quad/pose \(100 Hz\) fits best"):
        load(bag)


def test_motors_on_later_outputs_are_found_unless_the_field_is_set(tmp_path):
    outputs = [
        ("/motors", RC_OUT, row[0], motor_fields(RC_OUT, row[0], [900] * 16 + list(row[8:12])))
        for row in ROWS
    ]
    bag = record(tmp_path / "bag", sorted([*outputs, *poses()], key=lambda each: each[2]))
    flight = load(bag, {"motors.type": RC_OUT})
    assert np.array_equal(flight.motors, ROWS[:, 8:12])
    assert flight.chosen["motors.field"] == "channels[16:20]"
    assert "channels[16:20]" in flight.notes[0]
    told = load(bag, {"motors.type": RC_OUT, "motors.field": "channels[0:4]"})
    assert (told.motors == 900).all()
