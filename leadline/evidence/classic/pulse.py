"""What the two tempo methods share."""

import numpy as np
from numpy.typing import ArrayLike

from leadline.evidence.sound import Sound
from leadline.music.units import Floats

_USUAL_BPM = 115.0
_USUAL_SPREAD_OCTAVES = 0.8


def usualness(tempo_bpm: ArrayLike) -> Floats:
    """How readily people tap at a tempo, from 0 to 1. Half and double score about as well as the beat."""
    octaves = np.log2(np.asarray(tempo_bpm) / _USUAL_BPM)
    return np.asarray(np.exp(-0.5 * (octaves / _USUAL_SPREAD_OCTAVES) ** 2))


def division(sound: Sound, is_shuffle: bool) -> Floats:
    """One feel for the whole recording, as `BeatEvidence.division`."""
    return np.tile(np.array([0, 1, 0] if is_shuffle else [1, 0, 0], np.float32), (sound.frame_count, 1))
