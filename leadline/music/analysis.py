"""The Analysis and its records.

Times in seconds count from the start of the file. A place in beats is a fractional index into
`Analysis.beats`: 0.0 is the first beat, 4.5 is midway between the fifth and the sixth.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from leadline.music.meter import Meter
from leadline.music.theory import CHORD_SHAPES, HARTE_DEGREES, ChordQuality, Key, pitch_class_of


class Part(StrEnum):
    """What an analysis can be limited to. The grid (`TEMPO`) is always found: the rest lie on it."""

    TEMPO = "tempo"
    KEY = "key"
    CHORDS = "chords"
    MELODY = "melody"
    NOTES = "notes"
    SECTIONS = "sections"


class Feel(StrEnum):
    STRAIGHT = "straight"
    SWING = "swing"


class Motion(StrEnum):
    """How the beats of a passage move."""

    STEADY = "steady"
    """Exactly evenly, as to a click."""
    IN_TIME = "in_time"
    """At one tempo, kept by hand."""
    RITARDANDO = "ritardando"
    ACCELERANDO = "accelerando"
    FERMATA = "fermata"
    """The passage is held, usually for one beat."""
    FREE = "free"


class NoteSource(StrEnum):
    """What carries a note of the melody."""

    VOICE = "voice"
    INSTRUMENT = "instrument"
    RAP = "rap"
    """Spoken in rhythm: its pitch means little."""


class SectionName(StrEnum):
    INTRO = "intro"
    VERSE = "verse"
    PRE_CHORUS = "pre-chorus"
    CHORUS = "chorus"
    BRIDGE = "bridge"
    INSTRUMENTAL = "instrumental"
    OUTRO = "outro"
    PART = "part"
    """No name fits, or any would be a guess."""


@dataclass(frozen=True)
class Beat:
    """`bar` counts from 1 at the first downbeat, so a pickup is bar 0. `beat_in_bar` counts from 1.

    A bar's length shows in that numbering. Where the kind of beat or the grouping changes too, as from 6/8
    to 4/4, the bar's first beat has the new `meter`, which holds until another does.
    """

    time_seconds: float
    bar: int
    beat_in_bar: int
    meter: Meter | None = None


@dataclass(frozen=True)
class TempoSpan:
    """A passage that lasts until the next starts. `tempo_bpm` counts the grid's beats, at its start."""

    start_seconds: float
    start_beats: float
    tempo_bpm: float
    motion: Motion = Motion.IN_TIME


@dataclass(frozen=True)
class KeySpan:
    """A key that holds until the next span starts."""

    start_seconds: float
    start_beats: float
    key: Key


def key_at(keys: Sequence[KeySpan], seconds: float) -> Key | None:
    index = bisect_right(keys, seconds, key=lambda span: span.start_seconds)
    return keys[max(index - 1, 0)].key if keys else None


@dataclass(frozen=True)
class Chord:
    """`root` and `bass` are note names, such as `Bb`: equal in root position, empty for no-chord."""

    start_seconds: float
    end_seconds: float
    start_beats: float
    end_beats: float
    root: str
    quality: ChordQuality
    bass: str
    confidence: float

    @property
    def symbol(self) -> str:
        """As on a chart: `Bbmaj7`, `C/E`, `N.C.`."""
        if self.quality == ChordQuality.NO_CHORD:
            return "N.C."
        slash = f"/{self.bass}" if self._bass_semitones else ""
        return f"{self.root}{CHORD_SHAPES[self.quality].suffix}{slash}"

    @property
    def harte(self) -> str:
        """In the notation of Harte et al. (2005): `Bb:maj7`, `C:maj/3`, `N`."""
        if self.quality == ChordQuality.NO_CHORD:
            return "N"
        slash = f"/{HARTE_DEGREES[self._bass_semitones]}" if self._bass_semitones else ""
        return f"{self.root}:{CHORD_SHAPES[self.quality].harte}{slash}"

    @property
    def _bass_semitones(self) -> int:
        return (pitch_class_of(self.bass or self.root) - pitch_class_of(self.root)) % 12


@dataclass(frozen=True)
class Note:
    """A note as played: its place in beats is not quantised.

    `pitch` is the MIDI number of the intended note, `cents` how far from it (at A = 440 Hz) it sounded.
    Only the melody's notes have a `source`, and only where it is known.
    """

    start_seconds: float
    end_seconds: float
    start_beats: float
    end_beats: float
    pitch: int
    velocity: int
    cents: float = 0.0
    confidence: float = 1.0
    source: NoteSource | None = None


@dataclass(frozen=True)
class PedalSpan:
    """A stretch with a piano's sustain pedal down."""

    start_seconds: float
    end_seconds: float
    start_beats: float
    end_beats: float


@dataclass(frozen=True)
class Section:
    """A part of the form, from barline to barline. Repeats share their `letter`, also in another key."""

    start_seconds: float
    end_seconds: float
    start_beats: float
    end_beats: float
    letter: str
    name: SectionName = SectionName.PART
    confidence: float = 1.0


@dataclass(frozen=True)
class Syllable:
    """It is sung on the melody's notes that start within it."""

    text: str
    start_seconds: float
    end_seconds: float


@dataclass(frozen=True)
class Word:
    """A word of the user's lyrics, where it is sung. `line` counts the sung lines from 1."""

    start_seconds: float
    end_seconds: float
    start_beats: float
    end_beats: float
    text: str
    line: int = 1
    confidence: float = 1.0
    syllables: tuple[Syllable, ...] = ()


@dataclass(frozen=True)
class F0Curve:
    """The melody's pitch at even steps, 0 where it rests."""

    start_seconds: float = 0.0
    step_seconds: float = 0.02
    frequencies_hz: tuple[float, ...] = ()


@dataclass(frozen=True)
class Analysis:
    """Everything found in one recording. Each sequence is in time order.

    `tempo_bpm` counts `beats` a minute. With `steady_tempo` they are exactly that far apart. Where no
    pulse was found, `beats` is empty, the tempi are 0, and places in beats count 120 a minute from 0 s.
    `meter` is that of most bars; the beats' numbering shows the others. `parts` lists what was asked for.
    `tempos` parts the grid into passages where the tempo changes; it is empty where one holds throughout.
    `language` is that of the `words`, as a code such as `en`.
    """

    title: str = ""
    duration_seconds: float = 0.0
    tuning_cents: float = 0.0
    tempo_bpm: float = 0.0
    alternative_tempo_bpm: float = 0.0
    steady_tempo: bool = False
    meter: Meter = Meter()
    feel: Feel = Feel.STRAIGHT
    beats: tuple[Beat, ...] = ()
    keys: tuple[KeySpan, ...] = ()
    chords: tuple[Chord, ...] = ()
    melody: tuple[Note, ...] = ()
    melody_f0: F0Curve = F0Curve()
    bass: tuple[Note, ...] = ()
    notes: tuple[Note, ...] = ()
    parts: tuple[Part, ...] = (Part.TEMPO, Part.KEY, Part.CHORDS, Part.MELODY, Part.NOTES)
    warnings: tuple[str, ...] = ()
    tempos: tuple[TempoSpan, ...] = ()
    sections: tuple[Section, ...] = ()
    words: tuple[Word, ...] = ()
    language: str = ""
    pedal: tuple[PedalSpan, ...] = ()

    @property
    def key(self) -> Key | None:
        """The key that holds longest, or None where none was found."""
        seconds: dict[Key, float] = {}
        ends = [span.start_seconds for span in self.keys[1:]] + [self.duration_seconds]
        for span, end_seconds in zip(self.keys, ends, strict=False):
            seconds[span.key] = seconds.get(span.key, 0.0) + end_seconds - span.start_seconds
        return max(seconds, key=seconds.__getitem__, default=None)
