"""Melody and note evidence from the two pitch models, gathered a block at a time."""

import numpy as np

from leadline.evidence.axes import FRAME_RATE_HZ, PITCH_COUNT
from leadline.evidence.neural import runtime
from leadline.evidence.neural.features import MELODY_LOWEST_PITCH
from leadline.evidence.neural.runtime import Block
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
from leadline.evidence.spectra import BINS_PER_SEMITONE
from leadline.music.units import Floats

CANDIDATES = 3
VOICE, LEAD = 0, 1
# A recording is sung if the voice is this sure for this share of the time that anything plays a tune.
SURE_VOICING = 0.8
SUNG_SHARE = 0.12
SUNG_SECONDS = 20


class MelodyListener:
    def __init__(self, frame_count: int) -> None:
        self._pitch, self._strength = np.zeros((2, frame_count, 2, CANDIDATES), np.float32)
        self._voicing, self._onset = np.zeros((2, frame_count, 2), np.float32)

    def hear(self, block: Block, features: Floats) -> None:
        out = runtime.run("melody", features)
        self._pitch[block.rows], self._strength[block.rows] = _candidates(
            runtime.softmax(out["pitch"][block.inner])
        )
        self._voicing[block.rows] = runtime.sigmoid(out["voicing"][block.inner])
        self._onset[block.rows] = runtime.sigmoid(out["onset"][block.inner])

    def evidence(self) -> MelodyEvidence:
        """The voice if the recording is sung, else the lead instrument."""
        is_sure = self._voicing > SURE_VOICING
        enough = min(SUNG_SHARE * is_sure.any(axis=1).sum(), SUNG_SECONDS * FRAME_RATE_HZ)
        line = VOICE if is_sure[:, VOICE].sum() > enough else LEAD
        return MelodyEvidence(
            self._pitch[:, line], self._strength[:, line], self._voicing[:, line], self._onset[:, line]
        )


class NoteListener:
    def __init__(self, frame_count: int) -> None:
        # Half precision: these are the largest arrays that last through a long file.
        self._chances = {
            name: np.zeros((frame_count, PITCH_COUNT), np.float16) for name in ("salience", "onset", "bass")
        }

    def hear(self, block: Block, features: Floats) -> None:
        for name, logits in runtime.run("notes", features).items():
            self._chances[name][block.rows] = runtime.sigmoid(logits[block.inner].clip(-8, 8))

    def evidence(self) -> NoteEvidence:
        return NoteEvidence(**self._chances)


def _candidates(chances: Floats) -> tuple[Floats, Floats]:
    """The strongest peaks along the last axis: each one's centre of mass in MIDI, and its mass."""
    remaining = np.pad(chances, ((0, 0), (0, 0), (2, 2)))
    pitches, strengths = [], []
    for _ in range(CANDIDATES):
        bins = remaining[..., 2:-2].argmax(axis=2)[..., None] + np.arange(5)
        mass = np.take_along_axis(remaining, bins, axis=2) + 1e-12
        np.put_along_axis(remaining, bins, 0, axis=2)
        strengths.append(mass.sum(axis=2))
        pitches.append(
            MELODY_LOWEST_PITCH + ((mass * bins).sum(axis=2) / strengths[-1] - 3) / BINS_PER_SEMITONE
        )
    return np.stack(pitches, axis=2), np.stack(strengths, axis=2)
