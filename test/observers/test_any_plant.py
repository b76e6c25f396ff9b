"""`dems`, told only the model and the floor, against the exact filter that is told s."""

import numpy as np
import pytest
from random_plants import Plant, exact_estimates, random_plant, simulate

from dems_ros import LinearModel, make_observer
from dems_ros.analysis.paper import plant as paper
from dems_ros.analysis.paper.plant import observe

SAMPLES = 2400
SPRING = LinearModel([[0, 1], [-4, -2]], np.zeros((2, 0)), [1, 0], 1 / 120, [1e10, 1], 1e10)


def on_spring(samples):
    return Plant(SPRING, 10.0, samples * SPRING.dt, np.zeros((0, 2)))


def score(plant, seed, name="dems", samples=SAMPLES, **options):
    """The error over the exact filter's, and the s found over the true one."""
    x, y, v = simulate(plant, samples, seed)
    found = observe(make_observer(name, plant.model, floor=plant.floor, **options), y, v)
    ours, exact = (
        np.linalg.norm((e - x)[samples // 4 :]) for e in (found.x, exact_estimates(plant, y, v))
    )
    return ours / exact, np.median(found.s[samples // 2 :]) / plant.s


def test_random_plants_come_near_the_exact_filter_and_give_up_their_s():
    errors, found = np.transpose([score(random_plant(seed), seed, d=0) for seed in range(12)])
    assert np.exp(np.log(errors).mean()) < 1.05
    assert errors.max() < 1.2
    assert np.mean(abs(found - 1) < 0.25) >= 0.9


@pytest.mark.parametrize("seed", range(4))
def test_dem_at_the_true_s_is_the_exact_filter(seed):
    plant = random_plant(seed)
    assert score(plant, seed, "dem", s=plant.s, d=0)[0] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("samples", [3, 100])
def test_s_is_found_on_any_time_scale(samples):
    error, found = score(on_spring(samples), 0, samples=6000)
    assert error < 1.3
    assert found == pytest.approx(1, abs=0.2)


def test_two_masses_under_a_clean_sensor():
    """A blend of two neighbouring entries is unstable here."""
    A = np.block([[np.zeros((2, 2)), np.eye(2)], [-np.array([[7, 2], [2, 7]]), -0.6 * np.eye(2)]])
    model = LinearModel(A, np.zeros((4, 0)), np.eye(2, 4), 0.05, [1e10, 1e10, 1, 1], 0.02**-2)
    assert score(Plant(model, 0.1, 0.52, np.zeros((0, 4))), 0)[0] < 1.1


@pytest.fixture(scope="module")
def dems():
    return make_observer("dems", SPRING, floor=10)


@pytest.mark.parametrize("gust", [10, 0.1])
def test_a_gust_leaves_s_alone(dems, gust):
    plant = on_spring(12)
    s = observe(dems, *simulate(plant, SAMPLES, 0, gust)[1:]).s
    np.testing.assert_allclose(s[SAMPLES // 3 :], plant.s, rtol=0.25)


@pytest.mark.parametrize(("before", "after"), [(4, 24), (24, 4)])
def test_s_follows_a_change_of_time_scale(dems, before, after):
    first, second = (simulate(on_spring(s), 1200, 0) for s in (before, after))
    s = observe(dems, *(np.vstack([first[part], second[part]]) for part in (1, 2))).s / SPRING.dt
    assert s[1199] == pytest.approx(before, rel=0.25)
    assert s[-1] == pytest.approx(after, rel=0.25)


@pytest.mark.parametrize(
    ("A", "C"),
    [
        ([[20]], [1]),
        ([[0, 30], [-30, 0]], [1, 0]),
        ([[-1e5, 1], [0, -1e-3]], [1, 1]),
        ([[-1]], [0]),
    ],
    ids=["very unstable", "undamped and quick", "stiff", "unseen"],
)
def test_a_plant_at_the_end_of_a_floats_digits_still_gets_a_stable_table(A, C):
    observer = make_observer("dems", LinearModel(A, np.zeros((len(A), 0)), C, 0.05, 1, 1e6))
    assert max(entry.spectral_radius() for entry in observer.table) < 1
    assert min(entry.variance.min() for entry in observer.table) > 0


def test_noise_rougher_than_the_first_s_does_no_harm_at_the_start():
    run = paper.simulate(s=0.1, dt=0.1, seed=0)
    ours, bank = (
        paper.squared_error(
            observe(make_observer(name, paper.paper_model(0.1)), run.y, run.v), run.x
        )
        for name in ("dems", "kernel_kf")
    )
    assert ours < 1.1 * bank
