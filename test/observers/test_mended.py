"""`dems` against its equations written out plainly, and against the truth of a simulation."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import block_diag, expm, solve_continuous_lyapunov
from scipy.signal import lsim

from dems_ros import LinearModel, make_observer
from dems_ros.analysis.paper.plant import PRECISION, observe, paper_model, simulate, squared_error
from dems_ros.observers.coloured import noise_chain
from dems_ros.observers.evidence import RATIOS, WindowEvidence
from dems_ros.observers.smoothness import smoothness_matrix, smoothness_root

DT = 0.05
MODEL = paper_model(DT)


def taylor(p):
    times = np.arange(-p, 1) * DT
    return np.array([times**j / math.factorial(j) for j in range(p + 1)]).T


def plain_precisions(p, s, floor):
    """Of the generalized outputs and process errors."""
    lags = np.subtract.outer(np.arange(p + 1), np.arange(p + 1)) * DT
    window = np.linalg.inv(np.exp(-(lags**2) / (4 * s**2)) + floor**2 * np.eye(p + 1))
    return (
        np.kron(taylor(p).T @ window @ taylor(p), MODEL.output_precision),
        np.kron(block_diag(smoothness_matrix(p - 1, s), 0), MODEL.process_precision),
    )


@pytest.mark.parametrize("order", range(1, 8))
def test_a_chain_is_d_on_whitened_derivatives_and_has_the_kernels_area(order):
    root, chain = smoothness_root(order, 1.0), noise_chain(order)
    whitened_shift = root @ np.eye(order + 1, k=1) @ np.linalg.inv(root)
    np.testing.assert_allclose(chain[:-1], whitened_shift[: order - 1, :order], atol=1e-9)
    assert -2 * np.linalg.inv(chain)[0, 0] == pytest.approx(2 * math.sqrt(math.pi))


def test_the_fused_tick_is_the_peak_of_f_over_all_the_samples():
    """Gaussian conditioning on a whole record, with each covariance written out."""
    p, s, floor, count = 3, 0.2, 0.1, 150
    chains = block_diag(np.kron(np.eye(2), noise_chain(p - 1)), np.kron(np.eye(4), noise_chain(p)))
    A = block_diag(MODEL.A, chains / s)
    A[[0, 1], [2, 2 + p - 1]] = PRECISION**-0.5
    C = np.hstack([MODEL.C, np.zeros((4, 2 * p - 2)), np.kron(np.eye(4), np.eye(1, p))])
    C[:, 2:] *= PRECISION**-0.5
    stationary = solve_continuous_lyapunov(A, block_diag(0, 0, chains + chains.T) / s)
    lagged = [expm(A * DT * lag) @ stationary for lag in range(count)]
    seen = [C @ each @ C.T for each in lagged]
    among = np.block(
        [[seen[i - j] if i > j else seen[j - i].T for j in range(count)] for i in range(count)]
    )
    among += floor**2 / PRECISION * np.eye(4 * count)
    with_x = np.hstack([(each @ C.T)[:2] for each in lagged[::-1]])
    weights = np.linalg.solve(among, with_x.T).T

    settled = make_observer("dem", MODEL, s=s, p=p, floor=floor).steady_state()
    for state in range(2):
        ours = settled.impulse_response(state, count)[::-1, :4].ravel()
        np.testing.assert_allclose(ours[100:], weights[state, 100:], atol=1e-3 * abs(ours).max())
    variance = np.diag(stationary[:2, :2] - weights @ with_x.T)
    np.testing.assert_allclose(settled.variance, variance, rtol=1e-3)


@pytest.mark.parametrize("d", range(4))
def test_an_input_that_is_held_or_of_degree_d_leaves_no_error(d):
    t = np.arange(400) * DT
    if d:
        v = (t / 10) ** d
        x = solve_ivp(
            lambda at, x: MODEL.A @ x + MODEL.B[:, 0] * (at / 10) ** d,
            t[[0, -1]],
            [0, 0],
            t_eval=t,
            rtol=1e-11,
            atol=1e-12,
        ).y.T
    else:
        v = np.random.default_rng(0).normal(size=len(t))
        x = lsim((MODEL.A, MODEL.B, np.eye(2), 0 * MODEL.B), v, t, interp=False)[2]
    found = observe(make_observer("dem", MODEL, s=0.1, d=d, floor=0.1), x @ MODEL.C.T, v).x
    np.testing.assert_allclose(found[-20:], x[-20:], atol=1e-7)


def test_the_evidence_is_the_generalized_free_energy_with_the_states_entropy():
    p, floor, values = 6, 0.05, np.array([0.3, 0.45, 0.7])
    y = simulate(0.45, DT, 0, floor).y[:7]
    each = np.eye(p + 1)
    J = np.vstack(
        [np.kron(each, MODEL.C), np.kron(np.eye(p + 1, k=1), np.eye(2)) - np.kron(each, MODEL.A)]
    )[:-2]
    data = np.concatenate([np.linalg.solve(taylor(p), y).ravel(), np.zeros(2 * p)])

    def F(s):
        whole = block_diag(*plain_precisions(p, s, floor))[:-2, :-2]
        posterior = J.T @ whole @ J
        error = data - J @ np.linalg.solve(posterior, J.T @ whole @ data)
        entropy = np.linalg.slogdet(whole)[1] - np.linalg.slogdet(posterior)[1]
        return (entropy - (len(J) - J.shape[1]) * np.log(error @ whole @ error)) / 2

    evidence = WindowEvidence(MODEL, np.full(4, floor), values, blocks=7, stride=1)
    residual = np.tensordot(evidence.residual, np.pad(y, ((0, 0), (0, 1))))
    ours = evidence(residual, 0)[:, np.argmin(abs(RATIOS - 1))]
    np.testing.assert_allclose(np.diff(ours), np.diff([F(s) for s in values]), atol=0.02)


@pytest.fixture(scope="module")
def dems():
    return {floor: make_observer("dems", MODEL, floor=floor) for floor in (0.0, 0.01, 0.1)}


def found_s(observer, y, v):
    return np.median(observe(observer, y, v).s[len(y) // 4 :])


@pytest.mark.parametrize("name", ["dems", "dems_paper"])
def test_s_is_found_within_a_quarter(name):
    observer = make_observer(name, paper_model(0.1))
    for s in np.arange(1, 9) / 10:
        run = simulate(s, 0.1, seed=3)
        assert found_s(observer, run.y, run.v) == pytest.approx(s, rel=0.25)


@pytest.mark.parametrize("floor", [0.01, 0.1])
@pytest.mark.parametrize("s", [0.1, 0.5, 0.9])
def test_s_survives_a_white_floor(dems, s, floor):
    runs = [simulate(s, DT, seed, floor) for seed in range(3)]
    assert np.mean([found_s(dems[floor], r.y, r.v) for r in runs]) == pytest.approx(s, rel=0.15)


@pytest.mark.parametrize(("process", "output"), [(10, 1), (1, 10), (10, 10), (0.1, 0.1)])
def test_stronger_noise_does_not_read_as_another_s(dems, process, output):
    run = simulate(0.4, DT, 0, floor=0.01)
    quiet = run._replace(x=run.x - simulate(0.4, DT, 1).x, v=0 * run.v)  # The input cancels.
    y = process * quiet.x @ MODEL.C.T + output * (run.y - run.x @ MODEL.C.T)
    assert found_s(dems[0.01], y, quiet.v) == pytest.approx(0.4, rel=0.1)


@pytest.mark.parametrize(("before", "after"), [(0.2, 0.7), (0.7, 0.2)])
def test_s_follows_a_change_in_the_noise(dems, before, after):
    runs = [simulate(s, DT, 0, 0.01) for s in (before, after)]
    s = observe(dems[0.01], np.vstack([r.y for r in runs]), np.vstack([r.v for r in runs])).s
    change = len(runs[0].y)
    assert s[change - 1] == pytest.approx(before, rel=0.2)
    assert s[change + round(15 / DT)] == pytest.approx(after, rel=0.25)


@pytest.mark.parametrize(
    ("name", "s", "floor", "share"),
    [
        ("dems", 0.3, 0.0, 0.95),
        ("dems", 0.5, 0.0, 0.75),
        ("dems", 0.9, 0.0, 0.75),
        ("dems", 0.5, 0.01, 1.0),
        ("kernel_kf", 0.1, 0.0, 1.0),
        ("kernel_kf", 0.1, 0.1, 1.0),
        ("kernel_kf", 0.7, 0.1, 1.0),
    ],
)
def test_a_tuned_kalman_filter_is_beaten_without_lag(name, s, floor, share):
    runs = [simulate(s, DT, seed, floor) for seed in range(6)]

    def error(observer):
        return sum(squared_error(observe(observer, run.y, run.v), run.x) for run in runs)

    best = min(error(make_observer("kf", MODEL, process_scale=q)) for q in (0.03, 0.06, 0.12))
    assert error(make_observer(name, MODEL, floor=floor)) < share * best


def test_the_estimate_does_not_depend_on_the_states_units(dems):
    run, units = simulate(0.3, DT, 0, 0.01), np.diag([1e3, 1e-2])
    back = np.linalg.inv(units)
    scaled = LinearModel(
        units @ MODEL.A @ back,
        units @ MODEL.B,
        MODEL.C @ back,
        DT,
        back @ MODEL.process_precision @ back,
        MODEL.output_precision,
    )
    other = observe(make_observer("dems", scaled, floor=0.01), run.y, run.v)
    np.testing.assert_allclose(other.x @ back, observe(dems[0.01], run.y, run.v).x, atol=1e-5)


def test_a_density_is_the_variance_times_the_kernels_area():
    area = np.exp(-(np.arange(-5, 5, 1e-3) ** 2) / (4 * 0.3**2)).sum() * 1e-3
    dense = LinearModel(
        MODEL.A, MODEL.B, MODEL.C, DT, MODEL.process_precision / area, MODEL.output_precision
    )
    pair = make_observer("dem", dense, s=0.3, density=True), make_observer("dem", MODEL, s=0.3)
    np.testing.assert_allclose(*(each.steady_state().matrix for each in pair), rtol=1e-4, atol=1e-6)
