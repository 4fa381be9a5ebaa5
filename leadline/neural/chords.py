"""Chord, bass and key evidence from the chord model."""

import numpy as np

from leadline.evidence import ChordEvidence
from leadline.neural import runtime
from leadline.neural.features import CHORD_FRAME_RATE_HZ
from leadline.units import Floats

BLOCK_FRAMES = 600
# The model hears 35 frames either way.
MARGIN_FRAMES = 36


def chord_evidence(features: Floats) -> ChordEvidence:
    parts: dict[str, list[Floats]] = {"chord": [], "bass": [], "key": []}
    for block in runtime.blocks(len(features), BLOCK_FRAMES, MARGIN_FRAMES):
        for name, logits in runtime.run("chords", features[block.heard.start : block.heard.stop]).items():
            parts[name].append(runtime.softmax(logits[block.inner]))
    chord, bass, key = (np.concatenate(chances) for chances in parts.values())
    by_root = (len(features), 12, -1)
    return ChordEvidence(
        CHORD_FRAME_RATE_HZ, chord[:, :-1].reshape(by_root), bass[:, :-1], key.reshape(by_root)
    )
