"""The options of an analysis: their one definition, with help text and allowed values."""

import math
import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeVar

from leadline.errors import OptionError
from leadline.music.analysis import Feel, Part
from leadline.music.meter import Meter, usual_grouping
from leadline.music.theory import Key, Mode, pitch_class_of

SLOWEST_BPM = 40.0
FASTEST_BPM = 240.0
METERS = (
    *(Meter(beats, 4) for beats in range(2, 8)),
    *(Meter(eighths, 8) for eighths in (6, 9, 12)),
    Meter(2, 2),
    *(Meter(eighths, 8, usual_grouping(eighths)) for eighths in (3, 5, 7)),
)

Choice = TypeVar("Choice", bound=StrEnum)


class TempoMethod(StrEnum):
    NEURAL = "neural"
    AUTOCORRELATION = "autocorrelation"
    PERIOD_MULTIPLIER = "period-multiplier"


class ChordMethod(StrEnum):
    NEURAL = "neural"
    CHROMA_BASS = "chroma-bass"
    DFT_PCP = "dft-pcp"
    CQT_PCP = "cqt-pcp"
    CQT_KNN = "cqt-knn"
    SPECTRAL_PEAKS = "spectral-peaks"


class PitchMethod(StrEnum):
    NEURAL = "neural"
    SPECTRAL_PEAKS = "spectral-peaks"
    MATCHED_FILTER = "matched-filter"


class Vocabulary(StrEnum):
    TRIADS = "triads"
    SEVENTHS = "sevenths"
    FULL = "full"


class MelodyLine(StrEnum):
    LEAD = "lead"
    VOICE = "voice"


@dataclass(frozen=True)
class Passage:
    """Hints from a time on. A tempo or a meter holds until the next passage that gives one."""

    start_seconds: float = 0.0
    bpm: float | None = None
    meter: Meter | None = None
    downbeat: bool = False
    """Whether a bar starts at that very time."""


@dataclass(frozen=True)
class Reference:
    """A user's recording of one note or chord; `name` is its path within the references folder."""

    name: str
    audio: bytes = field(repr=False)


def option(default: Any, help_text: str) -> Any:
    return field(default=default, metadata={"help": help_text})


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    """Checked on construction. Choices, `meter`, `key` and `only` may be given as text."""

    tempo_method: TempoMethod = option(TempoMethod.NEURAL, "Where the evidence for beats comes from.")
    chord_method: ChordMethod = option(ChordMethod.NEURAL, "Where the evidence for chords comes from.")
    pitch_method: PitchMethod = option(PitchMethod.NEURAL, "Where the evidence for notes comes from.")
    vocabulary: Vocabulary = option(Vocabulary.FULL, "Which chord qualities may be named.")
    bpm: float | None = option(None, "The tempo, roughly or exactly, from 40 to 240.")
    meter: Meter | None = option(None, "The time signature, such as 3/4 or 6/8.")
    downbeat_seconds: float | None = option(None, "The time of any one downbeat.")
    key: Key | None = option(None, "The key, such as 'Bb major' or F#m.")
    feel: Feel | None = option(None, "Straight or swung eighths.")
    start_seconds: float | None = option(None, "Analyse from this time; results keep the file's clock.")
    end_seconds: float | None = option(None, "Analyse up to this time.")
    only: tuple[Part, ...] = option((), "Find only these parts: tempo, key, chords, melody, notes, sections.")
    references: tuple[Reference, ...] = option((), "Your own recordings, for cqt-knn and matched-filter.")
    passages: tuple[Passage, ...] = option(
        (), "A tempo, meter or downbeat from a time on, as '1:30 140 3/4'."
    )
    melody: MelodyLine = option(MelodyLine.LEAD, "Whoever leads each passage, or only the singer.")
    lyrics: str | None = option(None, "The words to place: plain text or LRC, or auto to look for them.")
    language: str | None = option(
        None, "The language of the lyrics, such as en or es; by default it is found."
    )

    def __post_init__(self) -> None:
        only = self.only.split(",") if isinstance(self.only, str) else self.only
        parsed = {
            "tempo_method": parse_choice(TempoMethod, self.tempo_method, "tempo method"),
            "chord_method": parse_choice(ChordMethod, self.chord_method, "chord method"),
            "pitch_method": parse_choice(PitchMethod, self.pitch_method, "pitch method"),
            "vocabulary": parse_choice(Vocabulary, self.vocabulary, "vocabulary"),
            "feel": None if self.feel is None else parse_choice(Feel, self.feel, "feel"),
            "meter": self.meter
            if self.meter is None or getattr(self.meter, "grouping", None)
            else parse_meter(str(self.meter)),
            "key": None if self.key is None else parse_key(str(self.key)),
            "only": tuple(parse_choice(Part, part, "part") for part in only),
            "references": tuple(self.references),
            "passages": tuple(self.passages),
            "melody": parse_choice(MelodyLine, self.melody, "melody"),
        }
        for name, value in parsed.items():
            object.__setattr__(self, name, value)
        if self.bpm is not None and not SLOWEST_BPM <= self.bpm <= FASTEST_BPM:
            raise OptionError(f"bpm must be from {SLOWEST_BPM:g} to {FASTEST_BPM:g}, not {self.bpm:g}")
        self._check_times()

    @property
    def parts(self) -> tuple[Part, ...]:
        """The parts to find. Chords bring the key, for which they are spelled."""
        wanted = {Part.TEMPO, *(self.only or Part)}
        if Part.CHORDS in wanted:
            wanted.add(Part.KEY)
        return tuple(part for part in Part if part in wanted)

    @property
    def downbeats_seconds(self) -> tuple[float, ...]:
        """Every time that is said to start a bar, in order."""
        given = {passage.start_seconds for passage in self.passages if passage.downbeat}
        return tuple(sorted(given if self.downbeat_seconds is None else {*given, self.downbeat_seconds}))

    def _check_times(self) -> None:
        times = {"start": self.start_seconds, "end": self.end_seconds, "downbeat": self.downbeat_seconds}
        for name, seconds in times.items():
            if seconds is not None and not 0 <= seconds < math.inf:
                raise OptionError(f"{name} must be 0 seconds or more, and finite, not {seconds:g}")
        start_seconds = self.start_seconds or 0.0
        if self.end_seconds is not None and self.end_seconds <= start_seconds:
            raise OptionError(f"end must be later than start ({start_seconds:g} s), not {self.end_seconds:g}")


def parse_choice(choices: type[Choice], text: str, what: str) -> Choice:
    try:
        return choices(str(text).strip().lower())
    except ValueError:
        raise OptionError(f"{what} must be one of {', '.join(choices)}, not {text!r}") from None


def parse_meter(text: str) -> Meter:
    for meter in METERS:
        if str(meter) == text.replace(" ", ""):
            return meter
    raise OptionError(f"meter must be one of {', '.join(map(str, METERS))}, not {text!r}")


def parse_key(text: str) -> Key:
    """Read `Bb major`, `F#m`, `c minor` or `E`. A key with no signature (D# major) is respelled."""
    plain = text.strip().replace("\N{MUSIC SHARP SIGN}", "#").replace("\N{MUSIC FLAT SIGN}", "b")
    match = re.fullmatch(r"([A-Ga-g])([#b]?)[\s:]*(M|(?i:major|maj|minor|min)|m|)", plain)
    if not match:
        raise OptionError(f"key must be a note A to G, # or b if any, then major or minor, not {text!r}")
    letter, accidental, mode = match.groups()
    is_minor = mode == "m" or mode.lower().startswith("min")
    key = Key(letter.upper() + accidental, Mode.MINOR if is_minor else Mode.MAJOR)
    return key if abs(key.sharps) <= 7 else Key.from_pitch_class(pitch_class_of(key.tonic), key.mode)
