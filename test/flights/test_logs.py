"""PX4 ULogs of one axis, .mat wind flights, and the arrays of a flight in memory."""

import numpy as np
import pytest
from scipy.io import loadmat, savemat
from scipy.spatial.transform import Rotation
from support.flight_files import (
    assert_same_body,
    assert_same_flight,
    body_table,
    csv_text,
    hover,
    load,
    load_text,
    table,
    write_ulog,
)

from dems_ros.errors import DemsError
from dems_ros.flights import Flight, load_flight
from dems_ros.settings.config import load_settings
from dems_ros.tracking.samples import Gyro, Motors, Pose


def px4_topics(pose="vehicle_visual_odometry"):
    """Z is down, and the nose is 0.2 rad up."""
    flight = hover()
    euler = [[0.5, 0.2, roll] for roll in flight.angle]
    w_first = np.roll(Rotation.from_euler("ZYX", euler).as_quat(), 1, axis=1)
    return {
        pose: ("q", flight.t, w_first),
        "actuator_outputs": ("output", flight.t, np.pad(flight.motors, ((0, 0), (0, 12)))),
        "actuator_motors": ("control", flight.t, flight.motors / 256),
        "sensor_combined": ("gyro_rad", flight.t, [[rate, 0.3, 0] for rate in flight.gyro]),
    }


def test_a_ulog_gives_its_mocap_pose_motors_and_gyro(tmp_path):
    write_ulog(tmp_path / "log.ulg", px4_topics())
    flight = load(tmp_path / "log.ulg", {"pose.y_up": True})
    assert_same_flight(flight, atol=1e-6)
    (note,) = flight.notes
    assert note.endswith("do not apply to a log: pose.y_up")
    assert not load(tmp_path / "log.ulg").notes


def test_a_ulog_follows_the_configs_axis_and_topic(tmp_path):
    write_ulog(tmp_path / "log.ulg", px4_topics())
    changes = {"pose.axis": "pitch", "motors.topic": "/fmu/out/actuator_motors"}
    flight = load(tmp_path / "log.ulg", changes)
    assert (flight.angle[5], flight.gyro[5]) == pytest.approx((-0.2, -0.3), abs=1e-6)
    assert np.array_equal(flight.motors, hover().motors / 256)


def test_px4s_own_attitude_is_named_as_such(tmp_path):
    write_ulog(tmp_path / "log.ulg", px4_topics("vehicle_attitude"))
    assert "own estimate" in load(tmp_path / "log.ulg").notes[0]


def test_a_ulog_cut_short_gives_what_is_whole_and_says_so(tmp_path):
    write_ulog(path := tmp_path / "log.ulg", px4_topics())
    path.write_bytes(path.read_bytes()[:20_001])
    flight = load(path)
    assert 100 < len(flight.t) < len(hover().t)
    np.testing.assert_allclose(flight.angle, hover().angle[: len(flight.t)], atol=1e-6)
    assert "cut short" in flight.notes[0]


def test_a_ulog_with_no_attitude_is_refused(tmp_path):
    write_ulog(tmp_path / "log.ulg", px4_topics("vehicle_other"))
    with pytest.raises(DemsError, match="no attitude"):
        load(tmp_path / "log.ulg")


@pytest.mark.parametrize("name", ["log.ulg", "flight.mat", "flight.mcap", "flight.db3", "old.bag"])
def test_a_file_that_is_not_what_its_name_says_is_refused(tmp_path, name):
    (tmp_path / name).write_text("<html>404</html>")
    with pytest.raises(DemsError, match=name):
        load(tmp_path / name)


def test_a_mat_flight_and_one_of_other_data(tmp_path):
    flight = hover()
    outputs, states = np.zeros((6, len(flight.t))), np.zeros((12, len(flight.t)))
    outputs[3], states[9] = flight.angle, flight.gyro
    data = {"time": flight.t, "y_measured": outputs, "x_measured": states, "v": flight.motors.T}
    savemat(tmp_path / "a.mat", {"Data_model": data})
    assert_same_flight(load(tmp_path / "a.mat"), atol=1e-15)
    for contents in ({"other": data}, {"Data_model": data | {"time": flight.t[1:]}}):
        savemat(tmp_path / "b.mat", contents)
        with pytest.raises(DemsError, match="not a wind flight"):
            load(tmp_path / "b.mat")


def test_a_mat_flight_gives_six_axes(tmp_path):
    rows = body_table()
    measured = np.vstack([rows[:, 1:4].T, Rotation.from_quat(rows[:, 4:8]).as_euler("xyz").T])
    states = np.vstack([np.zeros((9, len(rows))), rows[:, 12:].T])
    data = {"time": rows[:, 0], "y_measured": measured, "x_measured": states, "v": rows[:, 8:12].T}
    savemat(tmp_path / "a.mat", {"Data_model": data})
    assert_same_body(load(tmp_path / "a.mat", {"pose.y_up": True}), rows)


def test_real_wind_flights_read_quietly_and_their_degrees_are_noticed(real_flights, tmp_path):
    paths = sorted(real_flights.glob("exp_21*.mat"))
    assert paths
    for path in paths:
        flight, data = load(path), loadmat(path, simplify_cells=True)["Data_model"]
        np.testing.assert_allclose(flight.angle, data["y_measured"][3], atol=1e-15)
        assert np.array_equal(flight.gyro, data["x_measured"][9])
        rows = table(flight)
        assert not load_text(tmp_path, csv_text(rows)).notes
        rows[:, 1] = np.degrees(rows[:, 1])
        try:
            said = " ".join(load_text(tmp_path, csv_text(rows)).notes)
        except DemsError as error:
            said = str(error)
        assert "columns.angle_unit" in said


def test_the_crazyflies_quaternion_agrees_with_its_roll_column(real_flights):
    path = real_flights / "B9_trefoil_fast_rep1.csv"
    flight = load_flight(path, load_settings("crazyflie"))
    columns = np.genfromtxt(path, delimiter=",", names=True)
    np.testing.assert_allclose(flight.angle, columns["roll"], atol=1e-4)
    assert np.array_equal(flight.motors[:, 3], columns["motor_motor_m4"])
    assert np.array_equal(flight.gyro, columns["imu_gyro_x"])
    assert np.array_equal(flight.gyros[:, 2], columns["imu_gyro_z"])
    assert np.array_equal(flight.position[:, 1], columns["py"])
    assert not flight.notes


def test_motors_are_held_and_never_taken_from_later():
    samples = [Pose(0, 0), Motors(None, [1, 2]), Pose(1, 0), Motors(None, [np.nan, 3]), Pose(2, 0)]
    motors = Flight.from_samples("held", samples).motors
    np.testing.assert_array_equal(motors, [[np.nan, np.nan], [1, 2], [1, 2]])


def test_outputs_that_appear_at_arming_count_and_one_long_message_does_not():
    widths = [4] * 60 + [8] * 20 + [9]
    samples = [each for k, n in enumerate(widths) for each in (Motors(k, [k] * n), Pose(k, 0))]
    assert Flight.from_samples("armed", samples).motors[-1].tolist() == [79] * 8


def test_the_gyro_is_matched_by_stamp_and_not_made_up_across_a_gap():
    samples = [Gyro(1.0, 1.0), Pose(1.01, 0), Gyro(1.04, 5.0), Pose(2.0, 0), Gyro(3.0, 0.0)]
    np.testing.assert_allclose(Flight.from_samples("gap", samples).gyro, [2.0, np.nan])
