"""Random plants under smooth noise, and their exact filter, built from SciPy alone."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, expm
from scipy.signal import fftconvolve

from dems_ros import LinearModel

KINDS = "springs", "general", "free masses", "unstable"
SUBSTEPS = 4
EXACT_ORDER = 8


class Plant(NamedTuple):
    model: LinearModel
    floor: float
    s: float
    feedback: np.ndarray  # The input is a sine plus this times the state, held between samples.


def between(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_plant(seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    dt = 1 / between(rng, 20, 240)
    if kind == "general":
        n = rng.integers(2, 5)
        A = rng.normal(size=(n, n)) * between(rng, 0.5, 4)
        A -= np.eye(n) * (np.linalg.eigvals(A).real.max() + between(rng, 0.2, 2))
        B, C = rng.normal(size=(n, rng.integers(2))), rng.normal(size=(rng.integers(1, 3), n))
        noise, feedback = np.array([between(rng, 0.05, 1) for _ in A]), 0 * B.T
    else:
        k = rng.integers(1, 3)
        springs, same = rng.normal(size=(k, k)), np.eye(k)
        springs = springs @ springs.T + between(rng, 1, 10) * same
        stiffness = springs * {"springs": 1, "free masses": 0, "unstable": -1}[kind]
        A = np.block([[0 * same, same], [-stiffness, -(kind == "springs") * 1.0 * same]])
        B, C, noise = np.eye(2 * k)[:, k:], np.eye(k, 2 * k), np.repeat([1e-5, 1.0], k)
        feedback = -(kind == "unstable") * 1.0 * np.hstack([2 * springs, 5 * same])
    model = LinearModel(A, B, C, dt, noise**-2, between(rng, 1e-4, 1e-2) ** -2)
    return Plant(model, between(rng, 0.1, 10), between(rng, 3, 30) * dt, feedback)


def smooth_noise(rng, count, width, channels):
    reach = math.ceil(8 * width)
    bump = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)[:, None]
    white = rng.normal(size=(count + 2 * reach, channels))
    return fftconvolve(white, bump / np.linalg.norm(bump), "valid", axes=0)


def held(A, B, dt):
    both = expm(np.vstack([np.hstack([A, B]), np.zeros((B.shape[1], sum(B.shape)))]) * dt)
    return both[: len(A), : len(A)], both[: len(A), len(A) :]


def simulate(plant, count, seed, gust=1.0):
    """x, y and v. Over the second half, the process noise is `gust` times as strong."""
    (model, floor, s, feedback), rng = plant, np.random.default_rng([seed, 1])
    substep, push = held(model.A, np.sqrt(model.process_covariance), model.dt / SUBSTEPS)
    w = smooth_noise(rng, count * SUBSTEPS, s / model.dt * SUBSTEPS, model.n)
    w *= (
        1
        + (gust - 1)
        * (1 + np.tanh((np.arange(len(w)) - len(w) / 2) / (4 * SUBSTEPS * s / model.dt)))[:, None]
        / 2
    )
    pushes = np.zeros((count, model.n))
    for part in range(SUBSTEPS):
        pushes = pushes @ substep.T + w[part::SUBSTEPS] @ push.T
    A, B = held(model.A, model.B, model.dt)
    x, v = (
        np.zeros((count + 1, model.n)),
        np.sin(np.arange(count)[:, None] * model.dt * np.ones(model.r)),
    )
    for k in range(count):
        v[k] += feedback @ x[k]
        x[k + 1] = A @ x[k] + B @ v[k] + pushes[k]
    z = smooth_noise(rng, count, s / model.dt, model.m) + floor * rng.normal(size=(count, model.m))
    return x[:-1], x[:-1] @ model.C.T + z @ np.sqrt(model.output_covariance), v


def exact_estimates(plant, y, v):
    """The Kalman filter that is told s and the start, with each noise as eight states."""
    model, floor, s, _ = plant
    n, m, links = model.n, model.m, np.sqrt(np.arange(1, EXACT_ORDER + 1) / 2) / s
    chain = np.diag(links[:-1], 1) - np.diag(links[:-1], -1)
    chain[-1, -1] = -links[-1]
    chains, first = np.kron(np.eye(n + m), chain), np.eye(1, EXACT_ORDER)
    deviations = np.sqrt(block_diag(model.process_covariance, model.output_covariance))
    A, noises = block_diag(model.A, chains), np.kron(deviations, first)
    A[:n, n:] = noises[:n]
    drive = block_diag(0 * model.A, -chains - chains.T)
    van_loan = expm(np.block([[-A, drive], [0 * A, A.T]]) * model.dt)
    A = van_loan[len(A) :, len(A) :].T
    Q, C = A @ van_loan[: len(A), len(A) :], np.hstack([model.C, noises[n:]])
    B = np.pad(held(model.A, model.B, model.dt)[1], ((0, len(chains)), (0, 0)))
    R = floor**2 * model.output_covariance
    state, P, estimates = np.zeros(len(A)), block_diag(0 * model.A, np.eye(len(chains))), []
    for output, command in zip(y, v, strict=True):
        gain = np.linalg.solve(C @ P @ C.T + R, C @ P).T
        state, kept = state + gain @ (output - C @ state), np.eye(len(A)) - gain @ C
        estimates.append(state[:n])
        state, P = A @ state + B @ command, A @ (kept @ P @ kept.T + gain @ R @ gain.T) @ A.T + Q
    return np.array(estimates)
