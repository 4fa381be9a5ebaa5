"""What the methods hand to the decoders: per-frame arrays, whatever their source.

Frame `i` is centred `i / rate` seconds into the analysed samples. Pitches are relative to the
recording's own tuning. Strengths run from 0 to 1 and are read as probabilities.
"""

from dataclasses import dataclass

from leadline.units import Floats

FRAME_RATE_HZ = 50
LOWEST_PITCH = 21
PITCH_COUNT = 88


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


@dataclass(frozen=True)
class ChordEvidence:
    frame_rate_hz: float
    chord: Floats
    """(frames, 12 roots from C, `theory.QUALITIES`); what a frame lacks of 1 is the chance of no chord."""
    bass: Floats | None = None
    """(frames, 12) the chance of each pitch class in the bass."""
    key: Floats | None = None
    """(frames, 12 tonics, major and minor) chances; without it the key is read from the chords."""


@dataclass(frozen=True)
class MelodyEvidence:
    """At `FRAME_RATE_HZ`: a few candidates a frame."""

    pitch: Floats
    """(frames, candidates) fractional MIDI numbers."""
    strength: Floats
    """(frames, candidates) the chance of each, given that the melody sounds."""
    voicing: Floats
    """(frames,) the chance that the melody sounds."""
    onset: Floats | None = None
    """(frames,) peaks where a note starts; without it only rests and changes of pitch part notes."""
    rounding_offset: float | None = None
    """If given, a note is its pitch plus this, rounded, with no allowance for drift or for the key."""


@dataclass(frozen=True)
class NoteEvidence:
    """At `FRAME_RATE_HZ`, each (frames, `PITCH_COUNT`) from A0. A note sounds where salience passes 0.5."""

    salience: Floats
    onset: Floats | None = None
    """Peaks where a note starts; without it notes start where salience does."""
    bass: Floats | None = None
    """The chance that a sounding note is the bass line's; without it the lowest notes are."""
