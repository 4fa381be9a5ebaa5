"""Cuts a recording into frames and beats, a block at a time so that a long one fits in memory."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.timeline import NOMINAL_BEAT_SECONDS
from leadline.music.units import Floats, Ints

_BLOCK_SAMPLES = 1 << 19


def hann(length: int) -> Floats:
    """The periodic window, scaled so that a sinusoid's spectral peak is its amplitude."""
    window = np.hanning(length + 1)[:-1]
    return np.asarray(2 * window / window.sum(), np.float32)


def frame_blocks(samples: Floats, starts: Ints, length: int) -> Iterator[Floats]:
    """(some frames, `length`) from each of the rising `starts`; beyond its ends the recording is silent."""
    per_block = max(1, _BLOCK_SAMPLES // length)
    for first in range(0, len(starts), per_block):
        block = starts[first : first + per_block]
        stretch = np.zeros(block[-1] - block[0] + length, np.float32)
        present = samples[max(block[0], 0) : max(block[-1] + length, 0)]
        stretch[max(-block[0], 0) :][: len(present)] = present
        yield sliding_window_view(stretch, length)[block - block[0]]


def magnitude_blocks(
    samples: Floats, centre_seconds: Floats, length: int, sample_rate_hz: float = SAMPLE_RATE_HZ
) -> Iterator[Floats]:
    """(some frames, `length` // 2 + 1) Hann-windowed magnitude spectra."""
    starts = np.round(centre_seconds * sample_rate_hz).astype(int) - length // 2
    window = hann(length) * np.float32(length)
    for frames in frame_blocks(samples, starts, length):
        # Any norm but the default keeps NumPy's transform in single precision.
        yield np.abs(np.fft.rfft(frames * window, norm="forward"))


def frame_seconds(sound: Sound, frame_rate_hz: float = FRAME_RATE_HZ) -> Floats:
    """The centres of the frames that cover the signal: always one or more."""
    return np.arange(int(len(sound.samples) * frame_rate_hz // SAMPLE_RATE_HZ) + 1) / frame_rate_hz


def unit_gain(sound: Sound) -> float:
    """What brings the recording's loud passages to an RMS of 1."""
    return 1 / max(sound.level_rms, 1e-9)


def beat_starts(sound: Sound, beat_seconds: Floats) -> Floats:
    """The beats from 0 s to the signal's end, the first and the last beat's length carried on outwards."""
    if len(beat_seconds) < 2:
        return frame_seconds(sound, 1 / NOMINAL_BEAT_SECONDS)
    before = np.arange(beat_seconds[0], 0, beat_seconds[0] - beat_seconds[1])
    after = np.arange(beat_seconds[-1], sound.seconds, beat_seconds[-1] - beat_seconds[-2])
    return np.unique(np.concatenate([[0], before, beat_seconds, after]).clip(0, sound.seconds))


def span_at(start_seconds: Floats, seconds: Floats) -> Ints:
    """Which of the spans that start at `start_seconds` holds each time."""
    return np.maximum(np.searchsorted(start_seconds, seconds, side="right") - 1, 0)


def span_means(values: Floats, spans: Ints) -> Floats:
    """(frames, n) -> (spans, n): the mean over each span's frames."""
    sums = np.zeros((spans[-1] + 1, values.shape[1]), np.float32)
    np.add.at(sums, spans, values)
    return sums / np.maximum(np.bincount(spans), 1).astype(np.float32)[:, None]


def smooth(curve: Floats, kernel: Floats) -> Floats:
    """The curve's moving mean under a centred kernel of odd length."""
    padded = np.pad(curve, len(kernel) // 2, mode="edge")
    return np.convolve(padded, kernel / kernel.sum(), mode="valid")


def local_maxima(curve: Floats) -> Ints:
    return np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1


def unit_rows(vectors: Floats) -> Floats:
    """Each row at length 1; a silent row stays 0."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-20))
