"""Rooms, tone controls, speeds and noise, so that no model learns one studio."""

import functools

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from leadline.evidence.spectra import HOP_SAMPLES, SAMPLE_RATE_HZ, Analyser, Spectra
from leadline.music.units import Floats, db_to_amplitude

ROOM_COUNT = 160
# Played before each crop, so that the room is already ringing.
LEAD_IN_FRAMES = 20
_ANALYSER = Analyser()


def to_magnitudes(features: Floats) -> Floats:
    """Undoes `features.compress` but for its gain, so that sounds can be scaled and added."""
    return np.asarray(np.expm1(4 * features.astype(np.float32, copy=False)))


def to_features(magnitudes: Floats) -> Floats:
    """The inverse of `to_magnitudes`."""
    return np.asarray(np.log1p(magnitudes) / 4, np.float32)


def tone_curve(rng: Generator, size: int, depth_db: float) -> Floats:
    """Random smooth gains across `size` bands."""
    knots = rng.normal(0, depth_db, rng.integers(3, 10))
    return db_to_amplitude(np.interp(np.linspace(0, len(knots) - 1, size), range(len(knots)), knots)).astype(
        np.float32
    )


@functools.lru_cache(2 * ROOM_COUNT)
def _room_response(room: int, fft_size: int) -> Floats:
    """Rooms grow wetter with their number."""
    rng = np.random.default_rng(room)
    seconds = np.arange(SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
    tail = (
        rng.standard_normal(len(seconds)) * np.exp(-6.9 * seconds / rng.uniform(0.2, 2)) * (seconds > 0.006)
    )
    tail[rng.integers(50, 900, 6)] += rng.normal(0, 6, 6)
    if rng.random() < 0.15:
        tail[rng.integers(1500, 6000)] += 0.7 * np.linalg.norm(tail)
    frequencies_hz = fft.rfftfreq(fft_size, 1 / SAMPLE_RATE_HZ)
    wet = db_to_amplitude(-26 + 26 * room / ROOM_COUNT) / np.linalg.norm(tail)
    response = 1 + wet * fft.rfft(tail, fft_size) / (1 + frequencies_hz / rng.uniform(2000, 12000))
    octaves = np.log2(np.maximum(frequencies_hz, 31.25) / 31.25)
    response *= np.interp(octaves, np.linspace(0, 8, 64), tone_curve(rng, 64, 4))
    return np.asarray(response / np.sqrt(np.mean(np.abs(response[frequencies_hz < 2000]) ** 2)), np.complex64)


def in_room(rng: Generator, samples: Floats, wetness: float = 1.0) -> Floats:
    size = fft.next_fast_len(len(samples) + SAMPLE_RATE_HZ, real=True)
    response = _room_response(int(rng.integers(int(ROOM_COUNT * wetness))), size)
    return np.asarray(fft.irfft(fft.rfft(samples.astype(np.float32), size) * response, size)[: len(samples)])


def noise(rng: Generator, count: int) -> Floats:
    """Between white and brown, at an RMS of 1."""
    spectrum = fft.rfft(rng.standard_normal(count, np.float32))
    coloured = fft.irfft(
        spectrum * np.arange(20, len(spectrum) + 20, dtype=np.float32) ** -rng.uniform(0, 1), count
    )
    return np.asarray(coloured / coloured.std())


class Crop:
    """Some frames of a recording, played faster or slower by `semitones`."""

    def __init__(self, rng: Generator, sample_count: int, frames: int, semitones: float) -> None:
        self.frames, self.semitones, self.speed = frames, semitones, 2 ** (semitones / 12)
        self.bend: Floats = np.zeros(frames)
        length = frames * HOP_SAMPLES * self.speed
        self._first_sample = int(rng.uniform(-0.1 * length, max(sample_count - 0.9 * length, 1)))
        self.source_seconds = (
            self._first_sample + np.arange(frames) * HOP_SAMPLES * self.speed
        ) / SAMPLE_RATE_HZ

    def frame_of(self, source_seconds: Floats) -> Floats:
        return np.asarray((source_seconds * SAMPLE_RATE_HZ - self._first_sample) / (HOP_SAMPLES * self.speed))

    def take(self, samples: Floats) -> Floats:
        """With `LEAD_IN_FRAMES` before it and a few frames after."""
        count = (self.frames + LEAD_IN_FRAMES + 4) * HOP_SAMPLES
        start = self._first_sample - round(LEAD_IN_FRAMES * HOP_SAMPLES * self.speed)
        stretch = np.zeros(int(count * self.speed) + 8, np.float32)
        present = samples[max(start, 0) : max(start + len(stretch), 0)]
        stretch[max(-start, 0) :][: len(present)] = present
        return np.asarray(soxr.resample(stretch, self.speed, 1, "LQ")[:count])


class BentCrop(Crop):
    """A crop whose speed wavers, so that each frame is `bend` semitones higher."""

    def __init__(self, crop: Crop, bend: Floats) -> None:
        self.__dict__.update(crop.__dict__)
        self.bend = bend
        drift_frames = np.cumsum(2 ** (bend / 12) - 1)
        self._plain_frames = np.arange(crop.frames) + drift_frames - (2 ** (bend / 12) - 1) / 2
        self.source_seconds = (
            crop.source_seconds[0] + self._plain_frames * HOP_SAMPLES * crop.speed / SAMPLE_RATE_HZ
        )

    def frame_of(self, source_seconds: Floats) -> Floats:
        plain = super().frame_of(source_seconds)
        return plain - np.interp(plain, self._plain_frames, self._plain_frames - np.arange(self.frames))

    def take(self, samples: Floats) -> Floats:
        plain = super().take(samples)
        at = np.arange(len(plain))
        bend = np.interp(at / HOP_SAMPLES - LEAD_IN_FRAMES, np.arange(self.frames), self.bend, 0, 0)
        return np.interp(np.cumsum(2 ** (bend / 12)), at, plain, right=0).astype(np.float32)


def spectra_of_crop(rng: Generator, samples: Floats, level_rms: float, frames: int) -> Spectra:
    if rng.random() < 0.3:
        samples = samples + noise(rng, len(samples)) * np.float32(
            level_rms * db_to_amplitude(rng.uniform(-50, -22))
        )
    level_rms *= float(db_to_amplitude(rng.normal(1, 4)))
    return plain_spectra(samples, level_rms, frames)


def plain_spectra(samples: Floats, level_rms: float, frames: int) -> Spectra:
    return _ANALYSER(samples, level_rms, range(LEAD_IN_FRAMES, LEAD_IN_FRAMES + frames))
