"""The library's functions. Numerical libraries load on the first call, not on import."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from leadline.errors import SavedAnalysisError
from leadline.music.analysis import Analysis
from leadline.music.meter import Meter
from leadline.music.theory import Key
from leadline.options import AnalysisOptions, Passage
from leadline.system.progress import ProgressCallback

if TYPE_CHECKING:
    from leadline.music.units import Floats


def load(path: str | os.PathLike[str]) -> Analysis:
    """Open a saved `.leadline.json`. Raises `SavedAnalysisError` if it is missing or malformed."""
    from leadline.storage.saved import loads

    try:
        return loads(Path(path).read_bytes())
    except OSError as error:
        raise SavedAnalysisError(f"{os.fspath(path)}: {error.strerror}") from None


def analyze(
    audio: str | os.PathLike[str] | BinaryIO | Floats,
    *,
    sample_rate_hz: int | None = None,
    tempo_method: str = "neural",
    chord_method: str = "neural",
    pitch_method: str = "neural",
    vocabulary: str = "full",
    bpm: float | None = None,
    meter: str | Meter | None = None,
    downbeat_seconds: float | None = None,
    key: str | Key | None = None,
    feel: str | None = None,
    start_seconds: float | None = None,
    end_seconds: float | None = None,
    only: str | Sequence[str] = (),
    references: str | os.PathLike[str] | None = None,
    passages: Sequence[str | Passage] = (),
    melody: str = "lead",
    lyrics: str | os.PathLike[str] | None = None,
    language: str | None = None,
    on_progress: ProgressCallback | None = None,
) -> Analysis:
    """Find the beats, bars, key, chords, melody and notes of a recording.

    `audio` is a path, an open binary file, or samples of shape (samples,) or (samples, channels) with
    their `sample_rate_hz`. `references` is a folder. The other options are the command's, described in
    `AnalysisOptions`. Raises `AudioError` for unreadable audio and `OptionError` for an impossible option.
    """
    given = dict(locals())
    from leadline.audio import AudioInput
    from leadline.evidence.references import read_references
    from leadline.pipeline import run_analysis

    given["references"] = () if references is None else read_references(references)
    options = AnalysisOptions(**{name: given[name] for name in AnalysisOptions.__dataclass_fields__})
    return run_analysis(AudioInput(audio, sample_rate_hz=sample_rate_hz), options, on_progress=on_progress)
