"""The regressions of a calibration, each on a motion whose cause is known."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter, windows
from scipy.spatial.transform import Rotation
from support.flight_files import body_table

from dems_ros.analysis.calibration import summarize
from dems_ros.analysis.calibration.axis_fit import AxisResult
from dems_ros.analysis.calibration.motors import find_mix, find_mixes
from dems_ros.analysis.calibration.procedure import Calibration, _bunched_share
from dems_ros.analysis.calibration.stretches import Stretch, body_stretches, pose_rate
from dems_ros.analysis.calibration.thrust_fit import fit_curve, fit_force
from dems_ros.errors import DemsError
from dems_ros.flights import Flight
from dems_ros.flights.flight import body_samples
from dems_ros.settings import Settings, updated
from dems_ros.settings.axes import NO_LIMIT, ThrustSettings

DT, ROWS, GRAVITY = 0.01, 2000, 9.80665
DAMPING = 5.0  # 1/s
T = np.arange(ROWS) * DT
AT_100_HZ = updated(Settings(), {"rate": 100.0})


def wiggles(count, smoothness=2.0, seed=0):
    noise = np.random.default_rng(seed).normal(size=(ROWS, count))
    smooth = gaussian_filter1d(noise, smoothness, axis=0)
    # It fades in and out, so that the filters' edges play no part.
    return smooth / smooth.std(axis=0) * windows.tukey(ROWS, 0.2)[:, None]


def integrated(rows, leak=0.0):
    return lfilter([DT], [1.0, leak * DT - 1.0], rows, axis=0)


def turned_by(motors, torque):
    return [Stretch(integrated(integrated(torque - torque.mean(), DAMPING), 1.0), motors, None)]


@pytest.mark.parametrize("count", [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12])
def test_uneven_weights_are_found_for_any_number_of_motors(count):
    motors, weights = wiggles(count), np.resize([-1.0, 0.3, 0.45, -0.2, 0.0], count)
    mix = find_mix(turned_by(1500 + 50 * motors, motors @ weights), (1, -1, -1, 1), DT)
    np.testing.assert_allclose(mix, weights, atol=0.12)


def test_a_quadrotor_gets_whole_weights_and_an_idle_output_none():
    motors = wiggles(6) * [1, 1, 0, 1, 1, 0]
    stretches = turned_by(1500 + 50 * motors, motors @ [-1.0, 0.8, 0.0, 0.9, -1.1, 0.0])
    assert find_mix(stretches, (1, -1, -1, 1), DT) == (-1, 1, 0, 1, -1, 0)


def test_a_configured_mix_that_lacks_live_motors_is_not_kept():
    motors = np.tile(wiggles(4), 2) + 0.01 * wiggles(8, seed=1)
    mix = (1.0, -1.0, -1.0, 1.0)
    assert find_mix(turned_by(motors, motors @ (2 * mix)), mix, DT) == 2 * mix


def test_roll_and_pitch_of_a_quadrotor_are_of_one_frame():
    motors = wiggles(4)
    torques = motors @ np.array([[1, -0.2, -1, 0.2], [-1, -1, 1, 1], [1, -1, 1, -1]]).T
    axes = [turned_by(motors, torque) for torque in torques.T]
    assert find_mix(axes[0], (), DT) == (1, 0, -1, 0)
    assert find_mixes(axes, [()] * 3, DT) == [(1, -1, -1, 1), (-1, -1, 1, 1), (1, -1, 1, -1)]


@pytest.mark.filterwarnings("error")
def test_an_axis_that_never_moves_keeps_its_mix():
    assert find_mix(turned_by(wiggles(4), 0 * T), (1, -1, -1, 1), DT) == (1, -1, -1, 1)


@pytest.mark.parametrize("percentile", [95, 100])
def test_the_command_at_which_the_motors_saturate_is_found(percentile):
    commands = np.rint(1500 + 120 * wiggles(4))
    top = np.percentile(commands, percentile)
    (stretch,) = turned_by(commands, (np.minimum(commands, top) - 1000) ** 2 @ [1, -1, -1, 1] / 1e5)
    thrust = fit_curve([dataclasses.replace(stretch, angle=stretch.angle[:, None])], [0], DT)
    assert (thrust.zero, thrust.exponent) == (1000, 2)
    assert thrust.limits[1] == pytest.approx(top if percentile < 100 else NO_LIMIT, abs=1)


def force_found(spin, axis=(0.0, 0.0, 1.0), centre=(0.0, 0.0, 0.0), wind=(0.5, -0.3, 0.0)):
    """Of a vehicle that rocks and yaws, with its markers away from its centre of mass."""
    rocking = Rotation.from_rotvec(0.04 * wiggles(3, 8.0))
    attitudes = Rotation.from_rotvec(np.outer(spin * T, [0, 0, 1])) * rocking
    acceleration = GRAVITY * (attitudes.apply(axis) - [0, 0, 1]) + wind
    position = integrated(integrated(acceleration))
    # Two running sums answer one sample early.
    position = np.vstack([position[:1], position[:-1]]) - attitudes.apply(centre)
    stretch = Stretch(0 * position, None, None, None, attitudes.as_quat(), position)
    return fit_force([stretch], ThrustSettings(), np.zeros(0, dtype=bool), DT)


def test_a_tilted_thrust_is_told_from_a_wind_only_where_the_vehicle_turns():
    axis = Rotation.from_rotvec([0.05, -0.08, 0.0]).apply([0, 0, 1])
    np.testing.assert_allclose(force_found(1.0, axis).axis, axis, atol=0.005)
    assert force_found(0.0, axis).axis == (0, 0, 1)


@pytest.mark.parametrize("centre", [(0.03, -0.02, -0.05), (0.0, 0.0, 0.0)])
def test_the_centre_of_mass_is_found_from_the_markers_swing(centre):
    np.testing.assert_allclose(force_found(0.0, centre=centre).centre, centre, atol=0.004)


def flight_of(rows):
    parts = rows[:, 0], rows[:, 4:8], rows[:, 1:4], rows[:, 8:12], rows[:, 12:]
    return Flight.from_samples("sway", body_samples(*parts, Settings().pose))


def test_lost_frames_change_neither_the_rate_nor_the_length():
    rows = body_table(14.5)
    kept = np.random.default_rng(0).random(len(rows)) > 0.45
    kept[[0, -1]] = True
    lossy = flight_of(rows[kept])
    assert [pose_rate([lossy], rate) for rate in (100.0, 120.0, 55.0)] == [100.0] * 3
    (whole,), (bridged,) = (body_stretches([f], AT_100_HZ) for f in (flight_of(rows), lossy))
    assert bridged.seen.tolist() == kept.tolist()
    np.testing.assert_allclose(bridged.angle, whole.angle, atol=0.02)
    assert _bunched_share([lossy], DT) == 0


def test_ten_seconds_are_enough_though_the_motors_start_late():
    rows = body_table(10.0)
    rows[:5, 8:12] = np.nan
    assert [len(each.angle) for each in body_stretches([flight_of(rows)], AT_100_HZ)] == [995]
    with pytest.raises(DemsError, match=r"too short .*\(9\.5 s\)"):
        body_stretches([flight_of(rows[:950])], AT_100_HZ)


@pytest.mark.parametrize(
    ("bunch", "spacing", "share"), [(4, 1e-4, 0.75), (4, 0, 0.75), (200, 0, 0)]
)
def test_bunched_poses_are_counted_and_unstamped_ones_are_not(bunch, spacing, share):
    rows, index = body_table(2.0), np.arange(200)
    rows[:, 0] = 1 + index // bunch * bunch * DT + index % bunch * spacing
    assert _bunched_share([flight_of(rows)], DT) == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize(("lost", "bunched"), [(0.45, 0.0), (0.0, 0.3)])
def test_the_summary_names_a_poor_link(lost, bunched):
    check = SimpleNamespace(rmse=0.02)
    roll = AxisResult(
        checks={"dems": check, "kf": check}, derivative_error=0.04, typical_s=[0.1] * 3
    )
    result = Calibration(AT_100_HZ, 60.0, False, axes={"roll": roll})
    text = summarize(dataclasses.replace(result, lost_share=lost, bunched_share=bunched), ["sway"])
    assert ("45% of the frames were lost" in text) == bool(lost)
    assert ("30% of the poses came bunched" in text) == bool(bunched)
