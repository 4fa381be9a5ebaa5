"""Chord, bass and key evidence from the two chord models, whose logits are averaged."""

import numpy as np

from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.neural import runtime
from leadline.evidence.neural.features import CHORD_FRAME_RATE_HZ
from leadline.music.theory import QUALITIES, ChordQuality
from leadline.music.units import Floats

BLOCK_FRAMES = 600
# The larger model hears 70 frames either way; the smaller hears its whole block.
MARGIN_FRAMES = 72
# A clip shorter than this needs silence around it to be like those the models learnt from.
SHORT_CLIP_FRAMES = 36
LARGER_MODEL_SHARE = 0.6
# Nats.
QUALITY_BIASES = {
    # A tune passes through seconds and fourths.
    **dict.fromkeys((ChordQuality.SUS2, ChordQuality.SUS4), -0.8),
    # On held-out music a doubtful third is more often labelled major.
    **dict.fromkeys((ChordQuality.MINOR, ChordQuality.MINOR7, ChordQuality.MINOR6), -0.4),
}
_CHORD_BIASES = np.array([QUALITY_BIASES.get(quality, 0) for quality in QUALITIES] * 12 + [0], np.float32)


def chord_evidence(features: Floats, mapper: runtime.Mapper = map) -> ChordEvidence:
    silent_frames = SHORT_CLIP_FRAMES if len(features) < SHORT_CLIP_FRAMES else 0

    def hear(block: runtime.Block) -> list[Floats]:
        heard = np.pad(features[block.heard.start : block.heard.stop], ((silent_frames,) * 2, (0, 0), (0, 0)))
        larger, smaller = (runtime.run(model, heard) for model in ("chords", "chords-2"))
        chord, bass, key = (
            LARGER_MODEL_SHARE * larger[name] + (1 - LARGER_MODEL_SHARE) * smaller[name]
            for name in ("chord", "bass", "key")
        )
        means = (chord + _CHORD_BIASES, bass, key)
        return [runtime.softmax(logits[silent_frames:][block.inner]) for logits in means]

    blocks = list(runtime.blocks(len(features), BLOCK_FRAMES, MARGIN_FRAMES))
    chord, bass, key = (np.empty((len(features), n), np.float32) for n in (12 * len(QUALITIES), 12, 24))
    for block, (chords, basses, keys) in zip(blocks, mapper(hear, blocks), strict=True):
        # The last class of the first two is for no chord.
        chord[block.rows], bass[block.rows], key[block.rows] = chords[:, :-1], basses[:, :-1], keys
    by_root = (len(features), 12, -1)
    return ChordEvidence(CHORD_FRAME_RATE_HZ, chord.reshape(by_root), bass, key.reshape(by_root))
