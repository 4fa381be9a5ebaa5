"""Which sound of speech is sung in each frame, from the words model."""

from dataclasses import dataclass

import numpy as np

from leadline.evidence.neural import runtime
from leadline.music.units import Floats

BLOCK_FRAMES = 3000
# All that the network hears on either side of a frame.
MARGIN_FRAMES = 80


@dataclass(frozen=True)
class SoundEvidence:
    sound: Floats
    """(frames, `lyrics.sounds.SOUNDS`) chances."""
    onset: Floats
    """(frames,) peaks where a vowel starts."""


def sound_evidence(bands: Floats) -> SoundEvidence:
    """From `Evidence.bands`, so that lyrics can be added to a recording that was heard without them."""
    sounds, onsets = [], []
    for block in runtime.blocks(len(bands), BLOCK_FRAMES, MARGIN_FRAMES):
        out = runtime.run("words", bands[block.heard.start : block.heard.stop])
        sounds.append(runtime.softmax(out["sound"][block.inner]))
        onsets.append(runtime.sigmoid(out["onset"][block.inner]))
    return SoundEvidence(np.concatenate(sounds), np.concatenate(onsets))
