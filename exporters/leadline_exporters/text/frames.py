"""Note-per-frame text: a line per voice, as in `Sol-2*1 Sol#2*1 Fa#0*2 Rest*4 La2*5`."""

from itertools import groupby

from leadline.music.analysis import Analysis, Part
from leadline_exporters.options import ExportOptions
from leadline_exporters.text.framing import Frames

DEFAULT_FRAME_MS = 125.0
_NAMES = ("Do", "Do#", "Re", "Re#", "Mi", "Fa", "Fa#", "Sol", "Sol#", "La", "La#", "Si")
_MIDDLE_C = 60


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    frames = Frames(analysis, options.frame_ms or DEFAULT_FRAME_MS)
    lines: list[list[int | None]] = [[] for _ in range(options.voices)]
    for melody, notes in zip(frames.sounding(analysis.melody), frames.all_notes(), strict=True):
        lead = melody if Part.MELODY in analysis.parts else notes
        first = lead[0].pitch if lead else None
        pitches = [first, *(note.pitch for note in notes if note.pitch != first)]
        for voice, line in enumerate(lines):
            line.append(pitches[voice] if voice < len(pitches) else None)
    return "".join(_tokens(line) + "\n" for line in lines).encode()


def _tokens(pitches: list[int | None]) -> str:
    return " ".join(f"{_name(pitch)}*{len(list(run))}" for pitch, run in groupby(pitches))


def _name(pitch: int | None) -> str:
    if pitch is None:
        return "Rest"
    octave, pitch_class = divmod(pitch - _MIDDLE_C, 12)
    return f"{_NAMES[pitch_class]}{octave}"
