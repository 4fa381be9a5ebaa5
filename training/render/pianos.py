"""Sampled pianos: a grand as it was recorded, and many others made from it and from a second one."""

import functools

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft

from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, db_to_amplitude
from training.data.effects import noise
from training.material import grand_piano_samples, instrument_samples, pitch_of_sample
from training.render.instruments import add_sound
from training.scores.score import Part

# Of the sixteen that were recorded, each for eight velocities.
LAYERS, MIDDLE_LAYER = np.array([2, 5, 10, 14]), 10
# In place of a layer: another piano, which was recorded at one strength.
OTHER_PIANO, OTHER_PIANO_SHARE = 0, 0.4
TONE_SAMPLES = 6 * SAMPLE_RATE_HZ
RELEASE_SAMPLES = 6000
HIGHEST_DAMPED_PITCH = 88


@functools.cache
def _tone(pitch: int, layer: int) -> Floats:
    paths = instrument_samples("piano") if layer == OTHER_PIANO else grand_piano_samples(layer)
    path = min(paths, key=lambda path: abs(pitch_of_sample(path) - pitch))
    samples, rate_hz = soundfile.read(path, frames=300_000, dtype="float32", always_2d=True)
    tone = soxr.resample(
        samples[:, pitch % samples.shape[1]],
        rate_hz * 2 ** ((pitch - pitch_of_sample(path)) / 12),
        SAMPLE_RATE_HZ,
    )
    return np.asarray(tone[max(0, int(np.argmax(np.abs(tone) > 0.05 * np.abs(tone).max())) - 32) :])


def play_grand(part: Part, sample_count: int) -> Floats:
    out = np.zeros(sample_count, np.float32)
    for start, end, pitch, velocity in part.notes:
        held = int((end - start) * SAMPLE_RATE_HZ)
        tone = _tone(int(pitch), MIDDLE_LAYER)[: held + 4000].copy()
        tone[held:] *= np.exp(-np.arange(len(tone[held:])) / 900)
        # Softer blows are duller.
        blur = np.hanning(3 + max(0, int((85 - velocity) / 9)))
        add_sound(out, np.convolve(tone, blur / blur.sum(), "same") * (velocity / 127) ** 1.8, start)
    return out


def play_invented_piano(rng: Generator, part: Part, sample_count: int) -> Floats:
    """As a near microphone hears one: each key has partials of its own strengths, and the action knocks."""
    out, tone_of = np.zeros(sample_count, np.float32), _InventedPiano(rng)
    touch, softer, damping_samples = rng.uniform(1.2, 2.2), rng.uniform(0, 25), rng.uniform(350, 1400)
    knocks = [noise(rng, 1600) * np.exp(-np.arange(1600) / rng.uniform(80, 400)) for _ in range(6)]
    blow_level, fall_level = db_to_amplitude(rng.uniform((-32, -58), (-10, -36)))
    for start, end, pitch, velocity in part.notes:
        layer = int(LAYERS[np.abs(LAYERS - (velocity - softer + rng.normal(0, 8)) / 8).argmin()])
        held, level = int((end - start) * SAMPLE_RATE_HZ), (velocity / 127) ** touch
        tone = tone_of(int(pitch), layer)[: held + RELEASE_SAMPLES] * level
        slowness = 2 ** ((60 - pitch) / 40) if pitch <= HIGHEST_DAMPED_PITCH else 3
        tone[held:] *= np.exp(-np.arange(len(tone[held:])) / (damping_samples * slowness))
        tone[-800:] *= np.linspace(1, 0, 800)
        add_sound(out, tone, start)
        add_sound(out, knocks[rng.integers(3)] * blow_level * level, start)
        add_sound(out, knocks[rng.integers(3, 6)] * fall_level, end + 0.03)
    return out


class _InventedPiano:
    def __init__(self, rng: Generator) -> None:
        self._tones: dict[tuple[int, int], Floats] = {}
        # A string borrowed from another key has another stiffness, and another body.
        self._borrowed_semitones = int(rng.integers(-4, 5))
        self._unevenness_db, self._treble_db = rng.uniform(2, 7), rng.uniform(-3, 12)
        self._fading = np.exp(-np.arange(TONE_SAMPLES) / SAMPLE_RATE_HZ * rng.uniform(-0.1, 0.9))
        self._is_other = rng.random() < OTHER_PIANO_SHARE
        self._seed = int(rng.integers(2**31))

    def __call__(self, pitch: int, layer: int) -> Floats:
        if (pitch, layer) not in self._tones:
            self._tones[pitch, layer] = self._voiced(np.random.default_rng([self._seed, pitch]), pitch, layer)
        return self._tones[pitch, layer]

    def _voiced(self, rng: Generator, pitch: int, layer: int) -> Floats:
        source = int(np.clip(pitch + self._borrowed_semitones, 21, 108))
        speed = 2 ** ((pitch - source + rng.normal(0, 0.04)) / 12)
        tone = soxr.resample(_tone(source, OTHER_PIANO if self._is_other else layer), speed, 1, "LQ")[
            :TONE_SAMPLES
        ]
        frequencies_hz = fft.rfftfreq(TONE_SAMPLES + RELEASE_SAMPLES, 1 / SAMPLE_RATE_HZ)
        knots_hz = np.arange(0, SAMPLE_RATE_HZ / 2, max(110, 440 * 2 ** ((pitch - 69) / 12)))
        gains_db = rng.normal(0, self._unevenness_db, len(knots_hz)) + self._treble_db * knots_hz / 4000
        gains_db += self._is_other * (layer - MIDDLE_LAYER) * knots_hz / 1500
        gains = np.interp(frequencies_hz, knots_hz, db_to_amplitude(gains_db)).astype(np.float32)
        tone = fft.irfft(fft.rfft(tone, TONE_SAMPLES + RELEASE_SAMPLES) * gains)[: len(tone)]
        level = db_to_amplitude(rng.normal(0, 2) - max(pitch - 72, 0) / 6) / tone[:2400].std()
        return np.asarray(tone * self._fading[: len(tone)] * level, np.float32)
