import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flight_files import assert_same_body, body_table, load, usd_bytes

from dems_ros.errors import DemsError

ROWS = body_table(2.0)
T, POSES, MOTORS, GYROS = ROWS[:, 0], ROWS[:, 1:8], ROWS[:, 8:12], np.degrees(ROWS[:, 12:])


def variables(pattern, parts, code="f"):
    return [f"{pattern.format(part)}({code})" for part in parts]


POSE_PARTS = ["x", "y", "z", "qx", "qy", "qz", "qw"]
MOCAP, ON_BOARD = variables("locSrv.{}", POSE_PARTS), variables("stateEstimate.{}", POSE_PARTS)
GYRO, PWM = variables("gyro.{}", "xyz"), variables("motor.m{}", "1234", "H")
USUAL = {
    "fixedFrequency": (ON_BOARD + PWM + GYRO, T, np.hstack([POSES[::-1], MOTORS, GYROS])),
    "estPose": (MOCAP, T, POSES),
}


def read(directory, data, changes=None):
    (directory / "log07").write_bytes(data)
    return load(directory / "log07", changes)


@pytest.mark.parametrize("version", [1, 2])
def test_it_is_known_by_its_content_and_the_mocap_is_preferred(tmp_path, version):
    flight = read(tmp_path, usd_bytes(USUAL, version))
    assert_same_body(flight, ROWS, atol=1e-6)
    assert "stateEstimate" in flight.notes[0]


def test_other_events_and_names_and_a_pose_held_between_frames(tmp_path):
    names = variables("rpm.m{}", "1234", "H") + variables("pwm.m{}_pwm", "4321", "I")
    events = {
        "fixedFrequency": (MOCAP, np.arange(2 * len(T)) / 200, POSES.repeat(2, axis=0)),
        "onControl": (names, T, np.hstack([9 * MOTORS, MOTORS[:, ::-1]])),
        "estGyroscope": (GYRO, T, GYROS),
        "neverFired": ([], [], []),
    }
    assert_same_body(read(tmp_path, usd_bytes(events)), ROWS, atol=1e-6)
    rpm = {"motors.field": "rpm.m1,rpm.m2"}
    assert np.array_equal(read(tmp_path, usd_bytes(events), rpm).motors, 9 * MOTORS[:, :2])


def compressed(q):
    largest = int(np.argmax(np.abs(q)))
    word = largest
    for part in np.delete(q * np.sign(q[largest]), largest):
        word = word << 10 | int(part < 0) << 9 | round(511 * abs(part) * 2**0.5)
    return word


EULER = Rotation.from_quat(POSES[:, 3:]).as_euler("xyz", degrees=True) * [1, -1, 1]
FORMS = {
    "Euler": (variables("stateEstimate.{}", ["x", "y", "z", "roll", "pitch", "yaw"]), EULER, 1),
    "w first": (
        variables("kalman.{}", ["stateX", "stateY", "stateZ", "q0", "q1", "q2", "q3"]),
        np.roll(POSES[:, 3:], 1, axis=1),
        1,
    ),
    "compressed": (
        [*variables("stateEstimateZ.{}", "xyz", "h"), "stateEstimateZ.quat(I)"],
        [[compressed(q)] for q in POSES[:, 3:]],
        1e3,
    ),
}


@pytest.mark.parametrize(("names", "attitude", "scale"), FORMS.values(), ids=FORMS)
def test_the_firmwares_own_estimate_serves_in_any_form_and_is_named(
    tmp_path, names, attitude, scale
):
    rates = variables("stateEstimateZ.rate{}", ["Roll", "Pitch", "Yaw"], "h")
    rows = np.hstack([scale * POSES[:, :3], attitude, MOTORS, ROWS[:, 12:] * [1e3, -1e3, 1e3]])
    flight = read(tmp_path, usd_bytes({"fixedFrequency": (names + PWM + rates, T, rows)}))
    assert_same_body(flight, ROWS, atol=1e-3)
    assert "own estimate" in flight.notes[0]


@pytest.mark.parametrize("tail", [b"", bytes(512)])
def test_a_log_cut_short_gives_what_it_holds(tmp_path, tail):
    data = usd_bytes(USUAL)
    for lost in (4, 9, 5000):
        flight = read(tmp_path, data[:-lost] + tail)
        whole = len(T) - 2 - lost // 90
        assert len(flight.t) >= whole
        np.testing.assert_allclose(flight.t, T[: len(flight.t)])
        np.testing.assert_allclose(flight.position[:-1], POSES[: len(flight.t) - 1, :3], atol=1e-6)
        assert "cut short" in flight.notes[0]


def test_it_finds_its_step_again_after_damage(tmp_path):
    data = usd_bytes(USUAL)
    flight = read(tmp_path, data[:5000] + b"\x77" * 301 + data[5500:])
    assert len(flight.t) > len(T) - 8
    np.testing.assert_allclose(flight.position[-100:], POSES[-100:, :3], atol=1e-6)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (usd_bytes(USUAL)[:60], "header is damaged or cut short"),
        (usd_bytes(USUAL, version=3), "version 3"),
        (usd_bytes({"fixedFrequency": (GYRO, T, GYROS)}), "no attitude: log locSrv"),
    ],
    ids=["header", "version", "no pose"],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, data, words):
    with pytest.raises(DemsError, match=words):
        read(tmp_path, data)


def test_a_real_log_agrees_with_its_table(real_flights):
    log, table = (
        load(real_flights / f"spinning_crazyflie_short.{kind}") for kind in ("usd", "csv")
    )
    np.testing.assert_allclose(log.t - log.t[0], table.t, atol=1e-5)
    np.testing.assert_allclose(log.attitude, table.attitude, atol=1e-6)
    np.testing.assert_allclose(log.position, table.position, atol=1e-6)
    np.testing.assert_allclose(log.motors[1:], table.motors[1:])
    np.testing.assert_allclose(log.gyros[1:], table.gyros[1:], atol=1e-5)
