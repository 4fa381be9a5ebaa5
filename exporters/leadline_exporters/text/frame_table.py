"""The frame table: a line per frame, of eight piano keys (1 is A0), strongest first, padded with 0."""

from leadline.music.analysis import Analysis
from leadline_exporters.options import ExportOptions
from leadline_exporters.text.frames import DEFAULT_FRAME_MS
from leadline_exporters.text.framing import Frames

_COLUMNS = 8
_KEYS_BY_PITCH = {pitch: key for key, pitch in enumerate(range(21, 109), 1)}


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    lines = []
    for notes in Frames(analysis, options.frame_ms or DEFAULT_FRAME_MS).all_notes():
        keys = [_KEYS_BY_PITCH[note.pitch] for note in notes if note.pitch in _KEYS_BY_PITCH]
        lines.append(" ".join(map(str, (keys + [0] * _COLUMNS)[:_COLUMNS])) + "\n")
    return "".join(lines).encode()
