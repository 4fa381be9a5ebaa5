"""The evidence for the words."""

from dataclasses import dataclass

from leadline.music.units import Floats


@dataclass(frozen=True)
class SoundEvidence:
    """At `FRAME_RATE_HZ`: which sound of speech is sung."""

    sound: Floats
    """(frames, `lyrics.sounds.SOUNDS`) chances."""
    onset: Floats
    """(frames,) peaks where a vowel starts."""
