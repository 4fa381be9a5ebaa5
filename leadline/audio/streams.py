"""What every reader gives: blocks of samples at the input's own rate, with all its channels."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from leadline.errors import OptionError
from leadline.music.units import Floats

# With smaller blocks, handing each to the resampler's thread costs what that thread saves.
BLOCK_FRAMES = 1 << 18
MOST_CHANNELS = 64
LOWEST_RATE_HZ = 1_000
HIGHEST_RATE_HZ = 1_536_000


class UnreadableError(Exception):
    """Why an input cannot be decoded; `decode` adds the input's name."""


class Stream(ABC):
    title = ""
    lyrics = ""
    stated_frames: int | None = None
    """The length, where the header gives it reliably."""
    is_cut_off = False
    is_damaged = False
    """This and `is_cut_off` are final once `blocks` has ended."""

    def __init__(self, sample_rate_hz: int, channel_count: int) -> None:
        if not LOWEST_RATE_HZ <= sample_rate_hz <= HIGHEST_RATE_HZ:
            raise UnreadableError(
                f"the sample rate must be from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz, not {sample_rate_hz}"
            )
        if not 1 <= channel_count <= MOST_CHANNELS:
            raise UnreadableError(f"there must be from 1 to {MOST_CHANNELS} channels, not {channel_count}")
        self.sample_rate_hz = sample_rate_hz
        self.channel_count = channel_count

    @abstractmethod
    def blocks(self) -> Iterator[Floats]:
        """(frames, channels) float32. A block is read-only, and valid until the next."""

    def skip(self, frame_count: int) -> int:
        """Before reading, pass over up to that many frames if that is cheap. Returns how many."""
        return 0

    def is_longer_than(self, seconds: float) -> bool:
        """Whether that shows without decoding the rest. If not, `blocks` can go on."""
        return False

    def close(self) -> None:  # noqa: B027 (not every reader holds something)
        """Release the decoder."""


class ArrayStream(Stream):
    """Samples that a caller already holds. Integers are scaled from their type's range."""

    def __init__(self, samples: NDArray[Any], sample_rate_hz: int | None) -> None:
        if sample_rate_hz is None:
            raise OptionError("samples need their sample_rate_hz")
        if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu":
            raise UnreadableError("samples must be real numbers of shape (samples,) or (samples, channels)")
        self._samples = samples[:, None] if samples.ndim == 1 else samples
        if self._samples.shape[1] > MOST_CHANNELS:
            self._samples = self._samples.T  # (channels, samples), as librosa and torchaudio give them
        self.stated_frames = len(self._samples)
        super().__init__(round(sample_rate_hz), self._samples.shape[1])

    def blocks(self) -> Iterator[Floats]:
        dtype = self._samples.dtype
        scale = np.float32(1 if dtype.kind == "f" else 2.0 ** (1 - 8 * dtype.itemsize))
        for first in range(0, len(self._samples), BLOCK_FRAMES):
            yield self._samples[first : first + BLOCK_FRAMES].astype(np.float32) * scale


class NamelessFile:
    """A file as the decoding libraries may see it: with no name to trust or to find other files by."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size_bytes = file.seek(0, os.SEEK_END)
        self.read = file.read
        self.tell = file.tell
        self.head = self.read_at(0, 32)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Report a wild offset as C does: an exception would be lost in the library that called."""
        position = offset + (0, self.tell(), self.size_bytes)[whence]
        return -1 if position < 0 else self._file.seek(min(position, self.size_bytes))

    def read_at(self, offset: int, size_bytes: int) -> bytes:
        """Read without moving the position."""
        position = self.tell()
        self.seek(offset)
        data = self.read(size_bytes)
        self.seek(position)
        return data
