"""Evidence of beats, bars and tempo."""

from dataclasses import dataclass

from leadline.music.units import Floats


@dataclass(frozen=True)
class BeatEvidence:
    """At `FRAME_RATE_HZ`. The optional fields are for methods that have a view on them."""

    beat: Floats
    """(frames,) near 1 at a beat, in a peak about three frames wide."""
    downbeat: Floats | None = None
    """(frames,) the chance that a beat here would start a bar."""
    division: Floats | None = None
    """(frames, 3) the chances of straight eighths, swung eighths and a compound meter."""
    tempo_bpm: float | None = None
    """The grid keeps to this metrical level."""
    alternative_tempo_bpm: float | None = None
    double_time_odds: float = 0.0
    """How likely twice `tempo_bpm` is, against it."""
    beats_per_bar: int | None = None
