"""Small operations on per-frame curves."""

import numpy as np

from leadline.music.units import Floats, Ints


def logit(chance: Floats, *, floor: float = 1e-3) -> Floats:
    clipped = np.clip(chance, floor, 1 - floor)
    return np.asarray(np.log(clipped / (1 - clipped)))


def smooth(curve: Floats, width: int) -> Floats:
    """A Hann-weighted moving mean over an odd `width`."""
    kernel = np.hanning(width + 2)[1:-1]
    return np.convolve(np.pad(curve, width // 2, mode="edge"), kernel / kernel.sum(), "valid")


def peak_frames(curve: Floats, threshold: float, *, reach: int = 2) -> Ints:
    """The frames over `threshold` that top all within `reach`; the first of a plateau."""
    frames = np.flatnonzero(curve > threshold)
    around = np.pad(curve, reach)[frames[:, None] + np.arange(2 * reach + 1)]
    return np.asarray(frames[around.argmax(axis=1) == reach])


def peak_positions(curve: Floats, frames: Ints) -> Floats:
    """Fractional frames: the vertex of the parabola through each peak and its neighbours."""
    before, at, after = (curve.take(frames + step, mode="clip") for step in (-1, 0, 1))
    bend = np.minimum(before - 2 * at + after, -1e-6)
    return np.asarray(frames + np.clip(0.5 * (before - after) / bend, -0.5, 0.5))


def span_means(values: Floats, edges: Floats) -> Floats:
    """Means of (frames, n) `values` between fractional frames; a frame reaches half a frame either way."""
    totals = np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0, dtype=np.float64)])
    at = np.clip(edges + 0.5, 0, len(values) - 1e-6)
    whole = at.astype(int)
    running = totals[whole] + (at - whole)[:, None] * values[whole]
    widths = np.diff(at)[:, None]
    means = np.diff(running, axis=0) / np.maximum(widths, 1e-6)
    return np.asarray(np.where(widths > 1e-6, means, values[whole[:-1]]))
