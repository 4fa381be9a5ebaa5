"""Traces one line's pitch curve through its candidates."""

import numpy as np

from leadline.decoders.curves import smooth
from leadline.decoders.viterbi import best_path
from leadline.evidence.pitch import MelodyEvidence
from leadline.music.units import Bools, Floats

VOICED = 0.5
# Nats a semitone, up to a leap of `LEAP_SEMITONES`, between two frames of one phrase.
MOVE_COST = 0.45
LEAP_SEMITONES = 12


def trace_pitch(evidence: MelodyEvidence, is_voiced: Bools | None = None) -> Floats:
    """Per frame, fractional MIDI; 0 where the melody rests."""
    frames = np.flatnonzero(smooth(evidence.voicing, 5) > VOICED if is_voiced is None else is_voiced)
    curve = np.zeros(len(evidence.voicing))
    if len(frames):
        pitch = evidence.pitch[frames]
        moves = np.abs(np.roll(pitch, 1, axis=0)[:, :, None] - pitch[:, None, :]).clip(0, LEAP_SEMITONES)
        # The longer the rest, the less the last phrase binds the next.
        ties = MOVE_COST / np.sqrt(np.diff(frames, prepend=-1))
        path = best_path(np.log(evidence.strength[frames] + 1e-3), -moves * ties[:, None, None])
        curve[frames] = pitch[np.arange(len(frames)), path]
    return curve
