"""The free energy of `dems` as a function of s, at its optimum over states and noise scales."""

import math

import numpy as np

from dems_ros.arrays import Array
from dems_ros.observers.following import LARGEST_MOVE, SmoothnessTracker
from dems_ros.observers.generalized import whole_number
from dems_ros.observers.matrices import transposed
from dems_ros.observers.model import LinearModel, discretize
from dems_ros.observers.smoothness import MIN_FLOOR, kernel, kernel_area

__all__ = ["LARGEST_MOVE", "RATIOS", "SmoothnessTracker", "WindowEvidence", "time_scales"]

# The process noise may be this many times stronger than the model says, relative to the outputs'.
RATIOS = np.geomspace(0.01, 100, 17)
# Where the data cannot tell a rough, strong noise from a smooth, weak one, the model's own ratio
# breaks the tie. This prior is shallow, so that a gust overrules it.
RATIO_PRIOR = -np.minimum(2, 2 * np.log(RATIOS) ** 2)
MAX_BLOCKS = 40
MAX_STRIDE = 32
# By default, beyond those that the starting state explains. Many outputs need fewer.
_FEWEST_FREE_BLOCKS, _MOST_FREE_BLOCKS, _WANTED_RESIDUALS = 5, 14, 36
_COARSER_STRIDES = 4, 16, 64
_LARGEST_GROWTH = 10.0  # e-folds of an unstable mode in one window
# Windows with a larger residual say enough without overlapping, and cost more.
_LARGEST_OVERLAPPED = 32
_CHUNK = 2**17  # numbers at a time, which stay in the cache
_SUBSTEPS = 2
# Below this share of the model's noise a residual is rounding error, which says nothing of s.
_SILENCE = 1e-9
# White noise of this share of a covariance's bound is added to it, to outweigh its rounding.
_ROUNDING = 1e-14


class WindowEvidence:
    """F of one window, for each s and each ratio of process to measurement noise.

    The window is `blocks` means of `stride` samples. Its residual e is what no starting state and
    no input explains. Maximizing over the states, with their entropy kept, leaves the log-evidence
    of e; maximizing over a common scale of both noises then leaves

        F(s, ratio) = -1/2 ln|V| - dim(e)/2 ln(e' V^-1 e),      V = Vz(s) + ratio^2 Vw(s)

    So a gust changes the scale or the ratio and not s, and one wild sample counts as one window.
    """

    def __init__(
        self,
        model: LinearModel,
        floor: Array,
        values: Array,
        blocks: int,
        stride: int,
        held: bool = False,
    ) -> None:
        """`held` says that the input is held between samples, and does not move in a line."""
        self.length = blocks * stride
        self.shape = len(values), len(RATIOS)
        deviation = np.linalg.cholesky(model.output_covariance)
        whiten = np.linalg.inv(deviation)
        from_start, from_noise = _responses(model, whiten @ model.C, blocks, stride)
        project = _left_null_space(from_start)
        self._size = len(project)
        self.hop = stride * (blocks if self._size > _LARGEST_OVERLAPPED else max(4, blocks // 2))
        through = np.tensordot(project, from_noise, 1)
        by_sample = np.repeat(project.reshape(-1, blocks, model.m), stride, axis=1) / stride
        from_input = transposed(_by_input_sample(through, held)) @ model.B
        self.residual = np.concatenate([by_sample @ whiten, -from_input], axis=2)

        widths = values / model.dt
        white = (by_sample @ whiten * floor @ deviation).reshape(self._size, -1)
        output = _covariances(transposed(by_sample), widths) + white @ white.T
        process_root = np.linalg.cholesky(model.process_covariance).T
        driven = process_root @ through
        process = _covariances(driven, widths * _SUBSTEPS)
        strongest = np.clip(kernel_area(1.0) * widths * _SUBSTEPS, 1, driven.shape[2])
        rounding = _ROUNDING * (driven**2).sum() * strongest[:, None] + 1e-300
        process += rounding[..., None] * np.eye(self._size)

        whiteners, variances, log_determinants = _diagonalize(output, process)
        self._whiteners = whiteners.reshape(-1, self._size)
        self._weights = 1 / variances
        self._offset = -log_determinants / 2
        added = MIN_FLOOR**2 / stride + rounding * RATIOS**2
        self._dither = added * ((whiteners**2).sum(axis=2)[:, None] @ self._weights)[:, 0]
        self._whitened = np.zeros(len(self._whiteners))
        self._by_s = self._whitened.reshape(len(values), 1, -1)

    def __call__(self, residual: Array, best: int) -> Array | None:
        """F over (s, ratio), or None for a silent window. `best` is the flat index believed in."""
        if not _SILENCE**2 < residual.dot(residual) < 1e200:
            return None
        self._whiteners.dot(residual, self._whitened)
        self._whitened *= self._whitened
        energy = (self._by_s @ self._weights)[:, 0]
        # Data without the white noise that V was given would shrink the scale and bias s.
        energy += self._dither * (energy.item(best) / max(1, self._size - self._dither.item(best)))
        np.log(energy, energy)
        energy *= -self._size / 2
        energy += self._offset
        return energy


def time_scales(
    model: LinearModel,
    floor: Array,
    values: Array,
    blocks: int | None,
    stride: int | None,
    held: bool,
) -> list[WindowEvidence]:
    """The evidence at one stride; or from a stride of 1 up, until a window is four s_max long."""
    explained = math.ceil(model.n / model.m)
    if blocks is None:
        free = min(_MOST_FREE_BLOCKS, max(_FEWEST_FREE_BLOCKS, _WANTED_RESIDUALS // model.m))
        blocks = min(explained + free, MAX_BLOCKS)
    blocks = whole_number("blocks", blocks, explained + 3, MAX_BLOCKS)
    strides = [1 if stride is None else whole_number("stride", stride, 1, MAX_STRIDE)]
    if stride is None:
        growth = np.linalg.eigvals(model.A).real.max()
        for coarser in _COARSER_STRIDES:
            too_short = blocks * strides[-1] * model.dt < 4 * values[-1]
            if too_short and growth * blocks * coarser * model.dt < _LARGEST_GROWTH:
                strides.append(coarser)
    return [WindowEvidence(model, floor, values, blocks, each, held) for each in strides]


def _responses(model: LinearModel, C: Array, blocks: int, stride: int) -> tuple[Array, Array]:
    """The blocks' means from the first state, and from the process noise in each substep."""
    power, from_held = discretize(model.A, np.eye(model.n), model.dt / _SUBSTEPS)
    span, substeps = stride * _SUBSTEPS, blocks * stride * _SUBSTEPS
    seen = C[None]
    while len(seen) < substeps:
        seen, power = np.concatenate([seen, seen @ power]), power @ power
    from_start = seen[:substeps:_SUBSTEPS].reshape(blocks, stride, -1).mean(axis=1)
    # The last block's response, by substep. An earlier block's is the same, shifted.
    impulse = (seen[: substeps - _SUBSTEPS] @ from_held)[::-1].transpose(1, 2, 0)
    last = np.zeros((model.m, model.n, 2 * substeps))
    for earlier in range(0, span, _SUBSTEPS):
        last[..., : substeps - _SUBSTEPS - earlier] += impulse[..., earlier:] / stride
    from_noise = [last[..., back * span :][..., :substeps] for back in reversed(range(blocks))]
    return from_start.reshape(-1, model.n), np.concatenate(from_noise)


def _left_null_space(matrix: Array) -> Array:
    basis, singular, _ = np.linalg.svd(matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-300))
    return np.ascontiguousarray(basis[:, (singular > 1e-10 * singular[0]).sum() :].T)


def _by_input_sample(by_substep: Array, held: bool) -> Array:
    """Shares out the weight of each substep between the samples on its two sides."""
    parts = by_substep.reshape(*by_substep.shape[:2], -1, _SUBSTEPS)
    later = np.zeros(_SUBSTEPS) if held else (np.arange(_SUBSTEPS) + 0.5) / _SUBSTEPS
    weights = parts @ (1 - later)
    weights[..., 1:] += parts[..., :-1, :] @ later
    return weights


def _covariances(response: Array, widths: Array) -> Array:
    """Of `response` (rows x channels x times) to coloured noise, at each width of the kernel."""
    rows, _, times = response.shape
    lags = np.minimum(np.arange(2 * times), np.arange(2 * times, 0, -1))
    spectra = np.fft.rfft(kernel(lags / widths[:, None], 1.0)).real / times
    spectra[:, [0, -1]] /= 2
    waves = np.fft.rfft(response, 2 * times)
    gains = np.concatenate([waves.real, waves.imag], axis=1).transpose(2, 0, 1).copy()
    total, chunk = np.zeros((len(widths), rows**2)), max(len(widths), _CHUNK // rows**2)
    for first in range(0, len(gains), chunk):
        band = gains[first : first + chunk]
        cross_spectra = (band @ transposed(band).copy()).reshape(len(band), -1)
        total += spectra[:, first : first + chunk] @ cross_spectra
    return total.reshape(-1, rows, rows)


def _diagonalize(output: Array, process: Array) -> tuple[Array, Array, Array]:
    """For each s, a basis in which V is diagonal at every ratio; its diagonals; and ln|V|."""
    lower = np.linalg.cholesky(output)
    whiten = np.linalg.inv(lower)
    basis, strength, _ = np.linalg.svd(whiten @ np.linalg.cholesky(process))
    variances = 1 + (strength[..., None] * RATIOS) ** 2
    of_output = 2 * np.log(lower.diagonal(axis1=1, axis2=2)).sum(axis=1, keepdims=True)
    return transposed(basis) @ whiten, variances, of_output + np.log(variances).sum(axis=1)
