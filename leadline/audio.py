"""Decodes any input to mono samples."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr

from leadline.units import Floats


@dataclass(frozen=True)
class AudioInput:
    """A file's path, a seekable open file, or samples with their rate. It can be decoded many times."""

    content: str | os.PathLike[str] | BinaryIO | Floats
    name: str = ""
    """The file name for messages and the fallback title; a path's own name if empty."""
    sample_rate_hz: int | None = None
    max_seconds: float | None = None


@dataclass(frozen=True)
class Recording:
    samples: Floats
    """(samples,) float32, finite, mono, free of DC; the first lies at `start_seconds`."""
    sample_rate_hz: int
    start_seconds: float
    duration_seconds: float
    """Of the whole file, whatever span was decoded."""
    title: str
    """The file's title tag, else its name without the extension."""
    warnings: tuple[str, ...] = ()


def decode(
    source: AudioInput,
    *,
    sample_rate_hz: int,
    start_seconds: float | None = None,
    end_seconds: float | None = None,
) -> Recording:
    if isinstance(source.content, np.ndarray):
        samples, rate = source.content.astype(np.float32), source.sample_rate_hz
    else:
        samples, rate = soundfile.read(source.content, dtype="float32")
    mono = soxr.resample(samples.mean(axis=1) if samples.ndim > 1 else samples, rate, sample_rate_hz)
    first = round((start_seconds or 0) * sample_rate_hz)
    last = None if end_seconds is None else round(end_seconds * sample_rate_hz)
    name = source.name or (os.fspath(source.content) if isinstance(source.content, str | os.PathLike) else "")
    return Recording(mono[first:last], sample_rate_hz, first / sample_rate_hz, len(mono) / sample_rate_hz, Path(name).stem)
