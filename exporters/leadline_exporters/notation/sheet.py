"""A finished score as plain records. Places and lengths are in ticks, `TICKS_PER_BEAT` to a beat."""

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from leadline.music.analysis import Chord
from leadline.music.meter import Meter
from leadline.music.theory import Mode


class Clef(Enum):
    """The value is the MIDI pitch of the middle line."""

    TREBLE = 71
    TREBLE_OCTAVE_DOWN = 59
    TREBLE_OCTAVE_UP = 83
    BASS = 50


class Signature(NamedTuple):
    """A key signature. Flats count as negative sharps; `mode` is None where no key was found."""

    sharps: int
    mode: Mode | None


class Head(NamedTuple):
    """A spelled pitch: its name on the line of fifths, and its written MIDI number."""

    fifths: int
    pitch: int
    shows_accidental: bool = False

    @property
    def letter(self) -> str:
        return "FCGDAEB"[(self.fifths + 1) % 7]

    @property
    def alter(self) -> int:
        return (self.fifths + 1) // 7

    @property
    def octave(self) -> int:
        return (self.pitch - self.alter) // 12 - 1


@dataclass
class Symbol:
    """One printed note, chord, slash or (with no heads) rest.

    `quarters` is the value as drawn, which in a tuplet is half as long again as it sounds. `beams` holds
    MusicXML's word for each beam, from the eighths' inwards.
    """

    start: int
    end: int
    quarters: Fraction
    heads: tuple[Head, ...] = ()
    is_slash: bool = False
    tied_from: bool = False
    tied_on: bool = False
    tuplet: range | None = None
    beams: tuple[str, ...] = ()


class ChordMark(NamedTuple):
    """A chord symbol as written: its names are transposed."""

    tick: int
    chord: Chord


@dataclass
class SheetBar:
    """A pickup has the number 0 and starts after its `downbeat`. An empty staff rests for the whole bar."""

    number: int
    meter: Meter
    downbeat: int
    start: int
    end: int
    signature: Signature
    chords: list[ChordMark] = field(default_factory=list)
    staves: list[list[Symbol]] = field(default_factory=list)
    starts_line: bool = False


@dataclass(frozen=True)
class Sheet:
    """`caption` names the instrument or capo. The notes sound `sounding_semitones` from where written."""

    title: str
    composer: str
    caption: str
    tempo_bpm: int
    swings: bool
    sounding_semitones: int
    clefs: tuple[Clef, ...]
    bars: list[SheetBar]
