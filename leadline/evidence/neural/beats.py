"""Beat evidence from the beat model."""

import numpy as np

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.neural import runtime
from leadline.evidence.neural.features import TEMPO_CLASSES_BPM
from leadline.evidence.rhythm import BeatEvidence
from leadline.music.units import Floats

# The model hears windows as long as those it was trained on; overlapping ones are blended.
WINDOW_FRAMES = 720
HOP_FRAMES = 540
# It hears the music as it is, slower and faster, in steps of the tempo axis: its mistakes differ in each.
SPEED_STEPS = (0, -4, 4)
PERIODICITY_WEIGHT = 1.5
_CLASSES_PER_OCTAVE = 24
_NEAR_OCTAVES = 0.15


def beat_evidence(features: Floats, mapper: runtime.Mapper = map) -> BeatEvidence:
    windows, speed_steps = [], []
    for steps in SPEED_STEPS:
        length, hop = (round(frames * _speed(steps)) for frames in (WINDOW_FRAMES, HOP_FRAMES))
        last_start = max(len(features) - length, 0)
        for start in np.linspace(0, last_start, -(-last_start // hop) + 1).astype(int):
            windows.append(slice(start, start + length))
            speed_steps.append(steps)
    sums = np.zeros((len(features), 6), np.float32)
    tempo_chances = np.zeros(len(TEMPO_CLASSES_BPM))
    heard = mapper(_hear, [features[window] for window in windows], speed_steps)
    for window, (chances, tempo) in zip(windows, heard, strict=True):
        sums[window] += chances * (np.hanning(len(chances))[:, None] + 0.05)
        tempo_chances += tempo * chances[:, 0].max() ** 2
    means = sums[:, :5] / sums[:, 5:]
    tempo_bpm, alternative_bpm = _tempi(tempo_chances, means[:, 0])
    odds = _chance_near(tempo_chances, 2 * tempo_bpm) / (_chance_near(tempo_chances, tempo_bpm) + 1e-9)
    return BeatEvidence(means[:, 0], means[:, 1], means[:, 2:], tempo_bpm, alternative_bpm, odds)


def _speed(steps: int) -> float:
    return float(2 ** (steps / _CLASSES_PER_OCTAVE))


def _hear(features: Floats, steps: int) -> tuple[Floats, Floats]:
    """Per frame the chances of a beat, a downbeat and each division, then a 1; and those of each tempo."""
    out = runtime.run("beats", _resampled(features, np.arange(0, len(features), _speed(steps))))
    chances = np.ones((len(out["beat"]), 6), np.float32)
    chances[:, 0], chances[:, 1] = runtime.sigmoid(out["beat"]), runtime.sigmoid(out["downbeat"])
    chances[:, 2:5] = runtime.softmax(out["division"].mean(axis=0))
    tempo = runtime.softmax(out["tempo"]).mean(axis=0)
    return _resampled(chances, np.arange(len(features)) / _speed(steps)), np.roll(tempo, -steps)


def _resampled(rows: Floats, frames: Floats) -> Floats:
    below, above = (rows.take(frames.astype(int) + step, axis=0, mode="clip") for step in (0, 1))
    below = below.astype(np.float32)
    return below + (above - below) * (frames % 1).astype(np.float32)[:, None]


def _chance_near(chances: Floats, tempo_bpm: float) -> float:
    return float(chances[np.abs(np.log2(TEMPO_CLASSES_BPM / tempo_bpm)) < _NEAR_OCTAVES].sum())


def _tempi(chances: Floats, beat: Floats) -> tuple[float, float]:
    """The model's likeliest tempo that its own beats bear out, and the likelier of half and double that."""
    spectrum = np.fft.rfft(beat - beat.mean(), 1 << (2 * len(beat) + 200).bit_length())
    repeats = np.fft.irfft(np.abs(spectrum) ** 2)[:100]
    periodicity = np.interp(
        60 * FRAME_RATE_HZ / TEMPO_CLASSES_BPM, np.arange(100), repeats / (repeats[0] + 1e-9)
    )
    scores = np.convolve(chances * (periodicity.clip(0) + 0.1) ** PERIODICITY_WEIGHT, np.hanning(7), "same")
    best = int(scores.argmax())
    half, double = np.pad(scores, _CLASSES_PER_OCTAVE)[[best, best + 2 * _CLASSES_PER_OCTAVE]]
    tempo_bpm = float(TEMPO_CLASSES_BPM[best])
    return tempo_bpm, tempo_bpm / 2 if half > double else tempo_bpm * 2
