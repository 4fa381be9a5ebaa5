"""The options of an export: their one definition, with help text and allowed values."""

from dataclasses import dataclass
from enum import StrEnum

from leadline.errors import OptionError
from leadline.music.instruments import Instrument, parse_instrument
from leadline.options import option, parse_choice
from leadline.typed import parse_number

__all__ = ["ExportOptions", "Instrument", "ScoreKind"]


class ScoreKind(StrEnum):
    LEAD = "lead"
    PIANO = "piano"
    BASS = "bass"


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """Checked on construction. Each format reads the options that concern it.

    Choices may be given as text.

    Attributes:
        title: The title; by default the file's tag, else its name.
        composer: Printed at the top right of the sheet.
        transpose: Semitones to move the score and the chart by, from -24 to 24.
        instrument: Whose part to write: `bb`, `eb`, `f`, `bass`, or a name such as `alto sax`.
        capo: Name the chord shapes for a capo at this fret, from 0 to 12.
        score: `lead` for the melody, `piano` for all notes on a grand staff, `bass` for the bass line.
        quantize: Snap MIDI and DAWproject notes to the grid.
        fixed_tempo: Write MIDI at one tempo, from the first bar on.
        voices: Lines of note-per-frame text, from 1 to 3.
        frame_ms: The frame length of the text formats, from 10 to 2000.
        repeats: Write each part once, with repeat signs, endings and stacked verses.
    """

    title: str | None = option(None, "The title; by default the file's tag, else its name.")
    composer: str | None = option(None, "The composer, printed under the title.")
    transpose: int = option(0, "Semitones to move the score and the chart by, from -24 to 24.")
    instrument: Instrument = option(Instrument.CONCERT, "Write the part for this key, clef or instrument.")
    capo: int = option(0, "Name the chord shapes for a capo at this fret, from 0 to 12.")
    score: ScoreKind = option(ScoreKind.LEAD, "The melody, all notes on a grand staff, or the bass line.")
    quantize: bool = option(False, "Snap MIDI and DAWproject notes to the grid.")
    fixed_tempo: bool = option(False, "Write MIDI at one tempo, from the first bar on.")
    voices: int = option(1, "Lines of note-per-frame text, from 1 to 3.")
    frame_ms: float | None = option(None, "Frame length of the text formats, from 10 to 2000 ms.")
    repeats: bool = option(False, "Write each part once, with repeat signs, endings and stacked verses.")

    def __post_init__(self) -> None:
        object.__setattr__(self, "instrument", parse_instrument(self.instrument))
        object.__setattr__(self, "score", parse_choice(ScoreKind, self.score, "score"))
        if self.frame_ms is not None:
            object.__setattr__(self, "frame_ms", parse_number(self.frame_ms, "frame-ms"))
        ranges = {"transpose": (-24, 24), "capo": (0, 12), "voices": (1, 3), "frame_ms": (10, 2000)}
        for name, (least, most) in ranges.items():
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise OptionError(f"{name.replace('_', '-')} must be from {least} to {most}, not {value:g}")
