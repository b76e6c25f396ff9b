import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dems_ros.analysis.derivative import (
    constant_velocity_lead,
    lowpass_derivative,
    smoothed,
    smoothed_derivative,
    tuned_derivative,
)
from dems_ros.analysis.scores import delay, rate_rmse
from dems_ros.analysis.slopes import Slopes

DT = 1 / 120
T = np.arange(2400) * DT
ANGLE, RATE = 0.1 * np.sin(6 * T), 0.6 * np.cos(6 * T)
NOISY = ANGLE + np.random.default_rng(0).normal(0, 1e-3, len(T))


@pytest.mark.parametrize("order", range(4))
def test_the_lowpass_derivative_is_causal_and_exact_on_a_ramp(order):
    changed = NOISY.copy()
    changed[1000:] += 0.5
    before, after = (lowpass_derivative(angle, DT, 8, order) for angle in (NOISY, changed))
    assert np.array_equal(before[:1000], after[:1000])
    assert lowpass_derivative(0.4 * T, DT, 8, order)[-1] == pytest.approx(0.4)


def test_no_filter_of_a_brute_force_search_beats_the_tuned_one():
    rate, description = tuned_derivative(NOISY, RATE, DT)
    searched = min(
        rate_rmse(lowpass_derivative(NOISY, DT, cutoff, order), RATE)
        for order in range(4)
        for cutoff in np.geomspace(0.5, 55, 80)
    )
    assert rate_rmse(rate, RATE) <= searched * 1.0001
    assert "Hz" in description


def test_a_clean_angle_is_left_unfiltered():
    assert "unfiltered" in tuned_derivative(ANGLE, RATE, DT)[1]


def test_wrapping_and_missing_angles_cause_no_spike():
    wrapped = (ANGLE + 2 * np.pi) % (2 * np.pi) - np.pi
    wrapped[[0, 700]] = np.nan
    assert rate_rmse(tuned_derivative(wrapped, RATE, DT)[0], RATE) < 0.03
    assert rate_rmse(smoothed_derivative(wrapped, DT), RATE) < 0.01


def test_the_stand_in_has_no_delay_and_beats_any_causal_filter():
    stand_in = smoothed_derivative(NOISY, DT, 5.0)
    assert delay(stand_in, RATE) == pytest.approx(0, abs=0.1)
    assert rate_rmse(stand_in, RATE) < 0.3 * rate_rmse(tuned_derivative(NOISY, RATE, DT)[0], RATE)


def test_the_attitudes_slopes_are_the_body_rates_through_flips_and_changes_of_sign():
    rates = np.array([2.0, -5.0, 1.0])
    attitude = (Rotation.from_euler("y", 1.0) * Rotation.from_rotvec(np.outer(T, rates))).as_quat()
    attitude[::3] *= -1
    attitude[[50, 51]] = np.nan
    assert np.allclose(smoothed(Slopes.of_attitude(attitude, DT, T), 10.0), rates)


@pytest.mark.parametrize("fault", ["lost frames", "late stamps", "uneven camera", "lost and late"])
def test_uneven_stamps_cost_the_derivative_little(fault):
    rng = np.random.default_rng(1)
    taken = T + rng.uniform(0, 0.6 * DT, len(T)) * (fault == "uneven camera")
    taken = taken[rng.random(len(T)) > 0.45 * ("lost" in fault)]
    stamps = taken + rng.uniform(0, 0.45 * DT, len(taken)) * ("late" in fault)
    angle, rate = 0.1 * np.sin(6 * taken), 0.6 * np.cos(6 * taken)
    assert rate_rmse(tuned_derivative(angle, rate, DT, stamps)[0], rate) < 0.03
    assert rate_rmse(smoothed_derivative(angle, DT, t=stamps), rate) < 0.005


def test_the_constant_velocity_filter_is_filterpys():
    kinematic = pytest.importorskip("filterpy.common").kinematic_kf(1, 1, DT)
    push = np.array([[DT**2 / 2], [DT]])
    kinematic.Q, kinematic.R = 30 * push @ push.T, np.array([[1e-6]])
    expected = []
    for position in NOISY[:400]:
        kinematic.predict()
        kinematic.update(position)
        expected.append(kinematic.x[0, 0] + 0.1 * kinematic.x[1, 0] - position)
    lead = constant_velocity_lead(Slopes.of_position(NOISY[:, None], DT), kinematic.K[0, 0], 0.1)
    assert np.allclose(lead[200:400, 0], expected[200:])
