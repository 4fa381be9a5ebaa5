"""Plays a line on recordings of real strings and winds, whose tones live as a soundfont's loops do not."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, midi_to_hz
from training.material import instrument_samples, pitch_of_sample
from training.render.instruments import BEND_RATE_HZ, add_sound
from training.scores.score import Part

INSTRUMENT_OF_PROGRAM = {
    **dict.fromkeys((40, 41), "violin"),
    42: "cello",
    **dict.fromkeys((56, 59), "trumpet"),
    57: "trombone",
    60: "french-horn",
    **dict.fromkeys((64, 65, 66, 67), "saxophone"),
    70: "bassoon",
    71: "clarinet",
    73: "flute",
}
# Twice the rate of the renders, so that reading between samples dulls nothing.
_RATE_HZ = 2 * SAMPLE_RATE_HZ
FURTHEST_OFF_SEMITONES = 0.25
JOINED_SECONDS = 0.06


class _Tone(NamedTuple):
    pitch: float
    samples: Floats


def play_recorded(rng: Generator, part: Part, sample_count: int, bend: Floats | None) -> Floats:
    """A slurred note starts within its tone, after the attack."""
    tones, out = _tones(INSTRUMENT_OF_PROGRAM[part.program]), np.zeros(2 * sample_count, np.float32)
    slurred_share, release_seconds, last_end = rng.uniform(0, 0.8), rng.uniform(0.03, 0.1), -1.0
    last_pitch = 0
    for start, end, pitch, velocity in part.notes:
        tone = min(tones, key=lambda tone: abs(tone.pitch - pitch) + rng.uniform(0, 2))
        seconds = np.arange(int((end - start + release_seconds / 2) * _RATE_HZ)) / _RATE_HZ
        bent = 0 if bend is None else np.interp((start + seconds) * BEND_RATE_HZ, np.arange(len(bend)), bend)
        is_slurred = (
            start - last_end < JOINED_SECONDS and pitch != last_pitch and rng.random() < slurred_share
        )
        skipped_seconds = rng.uniform(0.2, 0.8) if is_slurred else 0
        speeds = np.broadcast_to(2 ** ((pitch + bent - tone.pitch) / 12), seconds.shape)
        at = skipped_seconds * _RATE_HZ + np.cumsum(speeds)
        # A long note runs back and forth through the tone's second half.
        half = len(tone.samples) // 2
        at = np.where(at < half, at, 2 * half - np.abs((at - half) % (2 * half) - half))
        envelope = np.minimum(seconds / rng.uniform(0.008, 0.035), seconds[::-1] / release_seconds).clip(0, 1)
        sound = np.interp(at, np.arange(len(tone.samples)), tone.samples) * envelope * velocity / 127
        add_sound(out, sound, 2 * start)
        last_end, last_pitch = end, pitch
    return np.asarray(soxr.resample(out, 2, 1, "LQ"))


@functools.cache
def _tones(instrument: str) -> list[_Tone]:
    """Without the few that are not at the pitch of their name."""
    tones = [(pitch_of_sample(path), _tone(path)) for path in instrument_samples(instrument)]
    return [tone for named, tone in tones if abs(tone.pitch - named) < FURTHEST_OFF_SEMITONES]


def _tone(path: Path) -> _Tone:
    channels, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    samples = soxr.resample(channels.mean(axis=1), rate_hz, _RATE_HZ)[: 5 * _RATE_HZ]
    levels = np.sqrt(np.convolve(samples**2, np.ones(320) / 320, "same"))
    first, last = np.flatnonzero(levels > 0.25 * levels.max())[[0, -1]]
    samples = samples[max(first - 640, 0) : last]
    spectrum = np.abs(np.fft.rfft(samples[:_RATE_HZ] * np.hanning(len(samples[:_RATE_HZ])), _RATE_HZ)) ** 0.5
    pitches = pitch_of_sample(path) + np.append(np.arange(-1.5, 1.5, 0.02), 12)
    partials_hz = midi_to_hz(pitches)[:, None] * np.arange(1, 7)
    on, between = (
        np.interp(hz, np.arange(len(spectrum)), spectrum)
        for hz in (partials_hz, partials_hz - partials_hz[:, :1] / 2)
    )
    return _Tone(float(pitches[(on - between).sum(axis=1).argmax()]), samples / samples[:_RATE_HZ].std())
