import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import lsim

from dems_ros import DemsError, LinearModel, make_observer
from dems_ros.analysis.paper.plant import observe, paper_model, simulate
from dems_ros.flights.noise import coloured_noise
from dems_ros.observers import OBSERVERS

MODEL = paper_model(0.05)
RUN = simulate(0.3, 0.05, seed=0)


@pytest.fixture(scope="module", params=OBSERVERS)
def observer(request):
    return make_observer(request.param, MODEL)


def test_later_samples_change_no_earlier_estimate(observer):
    y, v = RUN.y.copy(), RUN.v.copy()
    y[200:] += 1
    v[200:] -= 1
    first, second = observe(observer, RUN.y, RUN.v), observe(observer, y, v)
    np.testing.assert_array_equal(first.x[:200], second.x[:200])
    np.testing.assert_array_equal(first.s[:200], second.s[:200])
    assert not np.allclose(first.x[200], second.x[200])


def test_an_estimate_is_a_value(observer):
    observer.reset()
    estimate = observer.step(RUN.y[0], RUN.v[0])
    x, variance = estimate.x.copy(), estimate.variance.copy()
    observe(observer, RUN.y, RUN.v)
    np.testing.assert_array_equal([estimate.x, estimate.variance], [x, variance])
    assert x.shape == (2,)
    assert (variance > 0).all()


@pytest.mark.parametrize(
    ("y", "v"),
    [
        ([1, 2, np.nan, 4], 0),
        ([1, 2, 3, 4], np.inf),
        (1.0, 0),
        ([1, 2], 0),
        ([1] * 4, [1, 2]),
        ("y", 0),
    ],
)
def test_a_bad_sample_is_refused_and_leaves_no_trace(observer, y, v):
    expected = observe(observer, RUN.y[:31], RUN.v[:31]).x[-1]
    observe(observer, RUN.y[:30], RUN.v[:30])
    with pytest.raises(DemsError, match="must"):
        observer.step(y, v)
    np.testing.assert_array_equal(observer.step(RUN.y[30, :, None], RUN.v[30, 0]).x, expected)


def test_silence_gives_finite_estimates(observer):
    estimates = observe(observer, np.zeros((100, 4)), np.zeros((100, 1)))
    assert not estimates.x.any()
    assert np.isfinite(estimates.s).all() or observer.free_energy() is None


@pytest.mark.filterwarnings("ignore:dems_paper keeps s above")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", OBSERVERS)
def test_any_linear_model_is_tracked(name, seed):
    rng = np.random.default_rng(seed)
    n, r, dt, noise = 1 + seed, seed % 3, 0.05, 0.01
    A = rng.normal(size=(n, n))
    A -= np.eye(n) * (np.linalg.eigvals(A).real.max() + 0.3)
    B, C, t = rng.normal(size=(n, r)), rng.normal(size=(n + 1, n)), np.arange(200) * dt
    v = np.sin(t[:, None] * (1 + np.arange(r)) / 2)
    w = noise * coloured_noise(rng, len(t), dt, 0.5, n)
    x = lsim((A, np.eye(n), np.eye(n), 0 * A), v @ B.T + w, t, np.ones(n))[2].reshape(-1, n)
    y = x @ C.T + noise * coloured_noise(rng, len(t), dt, 0.5, n + 1)
    estimates = observe(make_observer(name, LinearModel(A, B, C, dt, noise**-2, noise**-2)), y, v)
    assert np.abs(estimates.x[50 + estimates.lag :] - x[50 : 200 - estimates.lag]).max() < 0.08


GOOD = {"A": [[0, 1], [0, 0]], "B": [0, 1], "C": [1, 0], "dt": 0.1}
GOOD |= {"process_precision": 1, "output_precision": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[0, 1]]}, "A must be a square"),
        ({"A": [[0, 1], [0]]}, "A must be a rectangular"),
        ({"A": [[0, np.nan], [0, 0]]}, "A must hold finite"),
        ({"B": [1, 2, 3]}, "B must have 2 rows"),
        ({"C": [1, 2, 3]}, "C must have 2 columns"),
        ({"C": [0, 1]}, "unobservable"),
        ({"C": np.ones((40, 2))}, "at most 32"),
        ({"dt": 0}, "dt must be a positive"),
        ({"process_precision": [[1, 2], [2, 1]]}, "process_precision must be symmetric and pos"),
        ({"output_precision": np.eye(2)}, "output_precision must be 1 by 1"),
    ],
)
def test_a_bad_model_is_refused_by_name(change, message):
    with pytest.raises(DemsError, match=message):
        LinearModel(**GOOD | change)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("kalman", {}, "unknown observer 'kalman'"),
        ("dems", {"flor": 1}, "no option 'flor'"),
        ("dems", {"p": 500}, "p must be a whole number from 0 to 8"),
        ("dems", {"p": 0}, "p must be at least 1"),
        ("dems", {"floor": -1}, "floor must be"),
        ("dems", {"s_min": 1, "s_max": 0.5}, "s_min"),
        ("dem", {"s": 0}, "s must be a positive"),
        ("dem", {"centred": True}, "published=True"),
    ],
)
def test_a_bad_option_is_refused_by_name(name, options, message):
    with pytest.raises(DemsError, match=message):
        make_observer(name, MODEL, **options)


def test_the_observers_import_no_ros_no_scipy_and_no_tools():
    script = "import sys; from dems_ros import make_observer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "dems_ros.observers.dems" in loaded
    assert not {"rclpy", "scipy", "rosbags", "matplotlib", "yaml"} & set(loaded)
