"""An input to decode, and the choice of a reader for it: by content, never by name."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from leadline.audio.streams import ArrayStream, NamelessFile, Stream, UnreadableError
from leadline.audio.uncompressed import open_uncompressed
from leadline.errors import AudioError
from leadline.music.units import Floats
from leadline.system.files import open_input


@dataclass(frozen=True)
class AudioInput:
    """A file's path, an open binary file, or samples with their rate. It can be decoded many times."""

    content: str | os.PathLike[str] | BinaryIO | Floats
    name: str = ""
    """The file name for messages and the fallback title; a path's own name if empty."""
    sample_rate_hz: int | None = None
    max_seconds: float | None = None

    def __post_init__(self) -> None:
        content = self.content
        path = content if isinstance(content, str | os.PathLike) else getattr(content, "name", None)
        if not self.name and isinstance(path, str | os.PathLike):
            object.__setattr__(self, "name", Path(path).name or os.fspath(path))
        if isinstance(content, str | os.PathLike | np.ndarray):
            return
        if isinstance(content, io.TextIOBase) or not hasattr(content, "read"):
            kind = type(content).__name__
            raise AudioError(f"audio must be a path, an open binary file or a numpy array, not {kind}")
        if not content.seekable():
            object.__setattr__(self, "content", io.BytesIO(content.read()))


@contextmanager
def open_stream(source: AudioInput) -> Iterator[Stream]:
    content = source.content
    if isinstance(content, np.ndarray):
        yield ArrayStream(content, source.sample_rate_hz)
        return
    with ExitStack() as stack:
        if isinstance(content, str | os.PathLike):
            content = stack.enter_context(open_input(Path(content)))
        file = NamelessFile(content)
        if not file.size_bytes:
            raise UnreadableError("the file is empty")
        stream: Stream | None = open_uncompressed(file)
        if stream is None:
            from leadline.audio.compressed import CompressedStream

            stream = CompressedStream(file)
        yield stack.enter_context(closing(stream))
