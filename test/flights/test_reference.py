"""A gyro is checked against the poses before anything is scored on it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flight_files import body_table

from dems_ros.errors import DemsError
from dems_ros.flights import Flight
from dems_ros.flights.flight import body_samples, row_samples
from dems_ros.flights.reference import checked_reference
from dems_ros.settings import Settings

ROWS = body_table(duration=12.0)
T, QUATERNIONS, GYROS = ROWS[:, 0], ROWS[:, 4:8], ROWS[:, 12:]


def checked(gyros=GYROS, quaternions=QUATERNIONS, t=T):
    samples = body_samples(t, quaternions, None, None, gyros, Settings().pose)
    said = []
    return checked_reference(Flight.from_samples("", samples), Settings(), said.append), said


def late(samples):
    return np.roll(GYROS, samples, axis=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_sound_gyro_is_left_alone_through_spins_noise_lost_frames_and_jumps(seed):
    rng = np.random.default_rng(seed)
    rate, spin = rng.choice([30, 100, 400]), rng.choice([0, 3])
    rows = body_table(5.0, rate, seed, heading=rng.uniform(-3, 3), spin=spin)
    rows = rows[rng.random(len(rows)) > rng.choice([0, 0.45])]
    noise = Rotation.from_rotvec(rng.normal(0, 0.002, (len(rows), 3)))
    quaternions = (Rotation.from_quat(rows[:, 4:8]) * noise).as_quat()
    quaternions *= rng.choice([-1, 1], (len(rows), 1))
    quaternions[20], quaternions[40:45], quaternions[60:70] = (1, 0, 0, 0), np.nan, quaternions[60]
    flight, said = checked(rows[:, 12:], quaternions, rows[:, 0])
    assert not said
    assert np.array_equal(flight.gyros, rows[:, 12:])


@pytest.mark.parametrize("samples", [-2, 2])
def test_an_offset_of_two_samples_stays(samples):
    flight, said = checked(late(samples))
    assert not said
    assert np.array_equal(flight.gyros, late(samples))


@pytest.mark.parametrize(("samples", "words"), [(40, "0.40 s behind"), (-5, "0.05 s ahead")])
def test_a_greater_offset_is_named_and_taken_out(samples, words):
    flight, (note,) = checked(late(samples))
    assert words in note
    np.testing.assert_allclose(flight.gyros[50:-50], GYROS[50:-50], atol=1e-9)
    assert np.isnan(flight.gyro).sum() in (abs(samples), abs(samples) + 1)


def test_the_offset_of_one_axis_is_found_too():
    angle, said = Rotation.from_quat(QUATERNIONS).as_euler("xyz")[:, 0], []
    flight = Flight.from_samples("", row_samples(T, angle, None, late(40)[:, 0]))
    flight = checked_reference(flight, Settings(), said.append)
    assert "0.40 s behind" in said[0]
    np.testing.assert_allclose(flight.gyro[:-50], GYROS[:-50, 0], atol=1e-9)
    assert flight.gyros is None


@pytest.mark.parametrize(
    ("order", "signs", "words"),
    [
        ([0, 1, 2], [1, -1, -1], "its y is negated; its z is negated."),
        ([1, 2, 0], [1, 1, 1], "its x is swapped, being their y"),
        ([0, 2, 1], [1, 1, -1], "its z is negated and swapped, being their y"),
    ],
)
@pytest.mark.parametrize("samples", [0, 40])
def test_swapped_and_negated_axes_are_named_after_any_offset(order, signs, words, samples):
    flight, said = checked(late(samples)[:, order] * signs)
    assert ["offset" in note for note in said] == [True] * bool(samples) + [False]
    assert words in said[-1]
    np.testing.assert_allclose(flight.gyros[:-50], GYROS[:-50], atol=1e-9)


def test_a_marker_body_askew_on_the_vehicle_is_named():
    askew = Rotation.from_quat(QUATERNIONS) * Rotation.from_euler("z", 30, degrees=True)
    assert "about 30 degrees" in checked(quaternions=askew.as_quat())[1][0]


@pytest.mark.parametrize("share", [0.25, 0.7])
def test_a_wild_stretch_is_named_and_left_out(share):
    gyros, first = GYROS.copy(), round((1 - share) * len(T))
    gyros[first:] = np.random.default_rng(0).normal(0, 300, gyros[first:].shape)
    flight, (note,) = checked(gyros)
    assert f"wild from {T[first]:.1f} to 12.0 s" in note
    assert np.isnan(flight.gyros[first:]).all()
    assert np.array_equal(flight.gyros[:first], GYROS[:first])


@pytest.mark.parametrize("samples", [0, 40])
def test_degrees_are_refused(samples):
    with pytest.raises(DemsError, match=r"'gyro\.unit' to deg/s"):
        checked(np.degrees(late(samples)))


@pytest.mark.parametrize(
    ("gyros", "words"),
    [(np.radians(GYROS), "reads 0.017 times"), (body_table(12.0, seed=5)[:, 12:], "not follow")],
)
def test_a_gyro_that_cannot_be_put_right_is_left_out(gyros, words):
    flight, (note,) = checked(gyros)
    assert words in note
    assert flight.gyro is flight.gyros is None


@pytest.mark.parametrize("heading", [0.0, 1.5, 3.1])
def test_a_quaternion_with_w_first_is_named_at_any_heading(heading):
    rows = body_table(8.0, heading=heading)
    with pytest.raises(DemsError, match="w comes first"):
        checked(rows[:, 12:], np.roll(rows[:, 4:8], 1, axis=1), rows[:, 0])
