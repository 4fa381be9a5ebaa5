"""Chord, bass and key evidence from the two chord models, whose logits are averaged."""

import numpy as np

from leadline.evidence import ChordEvidence
from leadline.neural import runtime
from leadline.neural.features import CHORD_FRAME_RATE_HZ
from leadline.units import Floats

BLOCK_FRAMES = 600
# The model hears 35 frames either way.
MARGIN_FRAMES = 36


def chord_evidence(features: Floats, mapper: runtime.Mapper = map) -> ChordEvidence:
    # With silence around it, even a clip shorter than the model's reach is like those it learnt from.
    padded = np.pad(features, ((MARGIN_FRAMES, MARGIN_FRAMES), (0, 0)))

    def hear(block: runtime.Block) -> list[Floats]:
        heard = padded[block.kept.start : block.kept.stop + 2 * MARGIN_FRAMES]
        first, second = (runtime.run(model, heard) for model in ("chords", "chords-2"))
        out = {name: (first[name] + second[name]) / 2 for name in first}
        return [runtime.softmax(out[name][MARGIN_FRAMES:-MARGIN_FRAMES]) for name in ("chord", "bass", "key")]

    parts = mapper(hear, runtime.blocks(len(features), BLOCK_FRAMES, 0))
    chord, bass, key = (np.concatenate(chances) for chances in zip(*parts, strict=True))
    by_root = (len(features), 12, -1)
    return ChordEvidence(
        CHORD_FRAME_RATE_HZ, chord[:, :-1].reshape(by_root), bass[:, :-1], key.reshape(by_root)
    )
