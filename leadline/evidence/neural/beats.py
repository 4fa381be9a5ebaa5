"""Beat evidence from the beat model, and from a second one where no drum makes the beat plain."""

import numpy as np

from leadline.evidence.neural import runtime
from leadline.evidence.rhythm import (
    CLASSES_PER_OCTAVE,
    STEP_FRAMES,
    TEMPO_CLASSES_BPM,
    BeatEvidence,
    likeliest_tempo_bpm,
)
from leadline.evidence.spectra import MEL_COUNT
from leadline.music.units import Floats

# The model hears windows as long as those it was trained on; overlapping ones are blended.
WINDOW_FRAMES = 720
HOP_FRAMES = 540
# It hears the music as it is, slower and faster, in steps of the tempo axis: its mistakes differ in each.
SPEED_STEPS = (0, -4, 4)
# The division shows only between some beats, so its logits are averaged over this many of the model's rows.
DIVISION_ROWS = 49
# The second model's share of a window. It falls to nothing between these heights of the first's clearest
# beats, and between these rises of the bands over 3 kHz, where drums strike.
FAINT_SHARE = 0.7
CLEAR_BEATS, SHARP_RISES = (0.87, 0.93), (0.12, 0.18)
TREBLE_BANDS = slice(44, MEL_COUNT)
SLOWEST_BEAT_FRAMES = 60


def beat_evidence(features: Floats, mapper: runtime.Mapper = map) -> BeatEvidence:
    windows, speed_steps = [], []
    for steps in SPEED_STEPS:
        length, hop = (round(frames * _speed(steps)) for frames in (WINDOW_FRAMES, HOP_FRAMES))
        last_start = max(len(features) - length, 0)
        for start in np.linspace(0, last_start, -(-last_start // hop) + 1).astype(int):
            windows.append(range(start, min(start + length, len(features))))
            speed_steps.append(steps)
    sums = np.zeros((len(features), 7), np.float32)
    tempo_sums = np.zeros((-(-len(features) // STEP_FRAMES), len(TEMPO_CLASSES_BPM)), np.float32)
    heard = mapper(_hear, [features[window.start : window.stop] for window in windows], speed_steps)
    for window, steps, (chances, tempi) in zip(windows, speed_steps, heard, strict=True):
        taper = np.hanning(len(chances))[:, None] + 0.05
        sums[window.start : window.stop] += chances * taper
        frames = np.arange(-window.start % STEP_FRAMES, len(window), STEP_FRAMES)
        rows = (frames / _speed(steps) / runtime.FRAME_MULTIPLE).astype(int)
        tempo_sums[(window.start + frames) // STEP_FRAMES] += tempi[rows] * taper[frames]
    means = sums[:, :-1] / sums[:, -1:]
    beat = means[:, 0]
    tempo = tempo_sums / sums[::STEP_FRAMES, -1:] * _clearest_nearby(beat)[:, None] ** 2
    tempo_bpm = likeliest_tempo_bpm(tempo.sum(axis=0), beat)
    return BeatEvidence(beat, means[:, 1], means[:, 2:5], tempo_bpm, tempo=tempo, triple=means[:, 5])


def _speed(steps: int) -> float:
    return float(2 ** (steps / CLASSES_PER_OCTAVE))


def _hear(features: Floats, steps: int) -> tuple[Floats, Floats]:
    """By frame, chances of a beat, a downbeat, each division and triple time, then 1; by row, tempi."""
    heard = _resampled(features, np.arange(0, len(features), _speed(steps)))
    chances, tempo = _chances("beats", heard)
    if share := _faint_share(chances[:, 0], heard):
        faint_chances, faint_tempo = _chances("beats-faint", heard)
        chances += share * (faint_chances - chances)
        tempo += share * (faint_tempo - tempo)
    return _resampled(chances, np.arange(len(features)) / _speed(steps)), np.roll(tempo, -steps, axis=1)


def _chances(model: str, features: Floats) -> tuple[Floats, Floats]:
    out = runtime.run(model, features)
    chances = np.ones((len(out["beat"]), 7), np.float32)
    chances[:, 0], chances[:, 1] = runtime.sigmoid(out["beat"]), runtime.sigmoid(out["downbeat"])
    division = runtime.softmax(_moving_mean(out["division"], DIVISION_ROWS))
    # Of bars of two, three and four beats.
    triple = runtime.softmax(_moving_mean(out["meter"][:, :3], DIVISION_ROWS))[:, 1:2]
    chances[:, 2:6] = np.hstack([division, triple]).repeat(runtime.FRAME_MULTIPLE, axis=0)[: len(chances)]
    return chances, runtime.softmax(out["tempo"])


def _faint_share(beat: Floats, features: Floats) -> float:
    peaks = np.sort(beat[1:-1][(beat[1:-1] > beat[:-2]) & (beat[1:-1] >= beat[2:])])
    if not len(peaks):
        return 0.0
    clarity = peaks[-(len(beat) // SLOWEST_BEAT_FRAMES + 1) :].mean()
    rises = np.maximum(features[2:, TREBLE_BANDS] - features[:-2, TREBLE_BANDS], 0).mean(axis=1)
    is_soft = np.interp(np.percentile(rises, 97), SHARP_RISES, (1, 0))
    return float(FAINT_SHARE * np.interp(clarity, CLEAR_BEATS, (1, 0)) * is_soft)


def _resampled(rows: Floats, frames: Floats) -> Floats:
    below, above = (rows.take(frames.astype(int) + step, axis=0, mode="clip") for step in (0, 1))
    below = below.astype(np.float32)
    return below + (above - below) * (frames % 1).astype(np.float32)[:, None]


def _moving_mean(rows: Floats, width: int) -> Floats:
    totals = np.cumsum(np.pad(rows, ((width // 2 + 1, width // 2), (0, 0)), mode="symmetric"), axis=0)
    return np.asarray((totals[width:] - totals[:-width]) / width)


def _clearest_nearby(beat: Floats) -> Floats:
    """Per step, the strongest beat within two seconds."""
    peaks = np.pad(np.maximum.reduceat(beat, np.arange(0, len(beat), STEP_FRAMES)), 4)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(peaks, 9).max(axis=1))
