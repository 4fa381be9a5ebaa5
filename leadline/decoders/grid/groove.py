"""How much a row of beats sounds like the beat of its music, against its half and its double."""

import numpy as np

from leadline.decoders.grid.cues import Cues, peaks_at
from leadline.music.units import Floats, Ints, median_bpm

RATIOS = np.array([0.5, 1.0, 2.0])
USUAL_BPM = 115.0
# Of `traits`, in nats, as `python -m training.beat_tuning.levels` fits them.
TRAIT_WEIGHTS = np.array([2.07, -1.15, 0.33, -0.46, 4.02, -1.25, -1.03, -3.29, -0.74, -1.4])
FAINTEST_BACKBEAT = 0.3
_KICK, _SNARE = slice(0, 2), slice(3, 7)


def level_traits(cues: Cues, seconds: Floats, places: Ints) -> Floats:
    """(`RATIOS`, traits) for beats with those places in their bars."""
    halved = seconds[places % 2 == 0]
    doubled = np.interp(np.arange(2 * len(seconds) - 1) / 2, np.arange(len(seconds)), seconds)
    return np.array(
        [_traits(cues, beats) for beats in (halved if len(halved) > 3 else seconds[::2], seconds, doubled)]
    )


def backbeat(cues: Cues, seconds: Floats) -> float:
    """How clearly kick and snare take turns."""
    return _traits(cues, seconds)[0]


def has_backbeat(cues: Cues, seconds: Floats) -> bool:
    return backbeat(cues, seconds) > FAINTEST_BACKBEAT


def division_shares(cues: Cues, seconds: Floats) -> tuple[float, float]:
    """How strong the onsets on the halves of the beat are, and on its quarters, against the beat's own."""
    *_, halves, quarters, _, _, _ = _traits(cues, seconds)
    return halves, quarters


def _traits(cues: Cues, seconds: Floats) -> list[float]:
    """The backbeat, the note values and the tempo."""
    rises = peaks_at(cues.rises, seconds)
    kick, snare = (rises[:, bands].mean(axis=1) for bands in (_KICK, _SNARE))
    kick, snare = (curve / (curve.mean() + 0.01) for curve in (kick, snare))
    shares = np.array([0, 1 / 2, 1 / 4, 3 / 4, 1 / 3, 2 / 3])[:, None]
    onsets = peaks_at(cues.onset, seconds[:-1] + shares * np.diff(seconds), reach_frames=1)
    _, half, first, third, *thirds = onsets.mean(axis=1) / (onsets[0].mean() + 0.05)
    octaves = np.log2(median_bpm(seconds) / USUAL_BPM)
    alternations = [_alternation(curve) for curve in (snare - kick, snare, kick, onsets[0])]
    return [
        *alternations,
        (onsets[0] > 0.15).mean(),
        min(max(half, *thirds), 1),
        min((first + third) / 2, 1),
        min(min(first, third), 1),
        octaves,
        octaves**2,
    ]


def _alternation(curve: Floats) -> float:
    """By how much every other value stands out."""
    curve = curve - curve.mean()
    return float(np.sqrt(max((curve[2:] * (curve[:-2] - curve[1:-1])).mean() / 2, 0)))
