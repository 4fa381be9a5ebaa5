"""Beats, bars, key, chords, melody and notes from a recording, on one beat grid.

The names in `__all__` are the library's public surface; its submodules are internal.
"""

from leadline.api import analyze, load
from leadline.errors import AudioError, LeadlineError, LimitError, OptionError, SavedAnalysisError
from leadline.music.analysis import Analysis, Beat, Chord, F0Curve, Feel, KeySpan, Meter, Note, Part
from leadline.music.theory import ChordQuality, Key, Mode

__all__ = [
    "Analysis",
    "AudioError",
    "Beat",
    "Chord",
    "ChordQuality",
    "F0Curve",
    "Feel",
    "Key",
    "KeySpan",
    "LeadlineError",
    "LimitError",
    "Meter",
    "Mode",
    "Note",
    "OptionError",
    "Part",
    "SavedAnalysisError",
    "analyze",
    "load",
]
