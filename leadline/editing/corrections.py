"""What a user can correct, as plain records."""

from dataclasses import asdict, dataclass
from typing import Any

from leadline.errors import OptionError
from leadline.music.analysis import SectionName
from leadline.music.theory import NOTE_NAME, ChordQuality
from leadline.storage.plain import from_plain, shown


@dataclass(frozen=True)
class ChordCorrection:
    """This chord, over whatever lay in that span. Naming, moving, splitting and joining are all this."""

    start_seconds: float
    end_seconds: float
    root: str
    quality: ChordQuality
    bass: str

    def __post_init__(self) -> None:
        for name in (self.root, self.bass or self.root) if self.quality != ChordQuality.NO_CHORD else ():
            if not NOTE_NAME.fullmatch(name):
                raise OptionError(f"a chord needs note names such as C, F# or Bb, not {shown(name)}")


@dataclass(frozen=True)
class SectionCorrection:
    """This section, over whatever lay in that span."""

    start_seconds: float
    end_seconds: float
    letter: str
    name: SectionName


@dataclass(frozen=True)
class Tone:
    start_seconds: float
    end_seconds: float
    pitch: int


@dataclass(frozen=True)
class NoteCorrection:
    """A note of the melody as it was and as it should be. With no `old` it is added; with no `new`, gone."""

    old: Tone | None = None
    new: Tone | None = None


@dataclass(frozen=True)
class WordCorrection:
    """The word `old_text` near that time gets another text (none removes it), or another start."""

    seconds: float
    old_text: str
    text: str
    start_seconds: float | None = None


@dataclass(frozen=True)
class BeatCorrection:
    from_seconds: float
    to_seconds: float


Correction = ChordCorrection | SectionCorrection | NoteCorrection | WordCorrection | BeatCorrection

_KINDS: dict[str, type[Correction]] = {
    "chord": ChordCorrection,
    "section": SectionCorrection,
    "note": NoteCorrection,
    "word": WordCorrection,
    "beat": BeatCorrection,
}


def correction_from_plain(plain: object) -> Correction:
    """Read a record's fields, with its `kind` among them."""
    if not isinstance(plain, dict) or str(plain.get("kind")) not in _KINDS:
        raise OptionError(f"a correction's kind must be one of {', '.join(_KINDS)}")
    fields = {name: value for name, value in plain.items() if name != "kind"}
    correction: Correction = from_plain(_KINDS[plain["kind"]], fields, OptionError)
    return correction


def correction_to_plain(correction: Correction) -> dict[str, Any]:
    kind = next(kind for kind, record in _KINDS.items() if isinstance(correction, record))
    return {"kind": kind, **{name: value for name, value in asdict(correction).items() if value is not None}}
