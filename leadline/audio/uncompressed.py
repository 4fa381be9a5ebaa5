"""Reads WAV, AIFF and their kin with libsndfile, which is quick to load and can seek exactly."""

from collections.abc import Iterator

import numpy as np
import soundfile

from leadline.audio.streams import BLOCK_FRAMES, NamelessFile, Stream
from leadline.music.units import Floats

SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"caff", b".snd")
_SAMPLE_TYPES = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")


class UncompressedStream(Stream):
    def __init__(self, sound: soundfile.SoundFile, file: NamelessFile) -> None:
        super().__init__(sound.samplerate, sound.channels)
        self._sound = sound
        self.title = sound.title
        self.stated_frames = sound.frames
        # Careless writers miscount by a header or a padding byte.
        self.is_cut_off = _stated_bytes(file.head) > file.size_bytes + 64

    def skip(self, frame_count: int) -> int:
        return int(self._sound.seek(min(frame_count, self._sound.frames)))

    def blocks(self) -> Iterator[Floats]:
        # numpy widens 16-bit samples several times as fast as libsndfile does.
        is_16_bit = self._sound.subtype == "PCM_16"
        buffer = np.empty((BLOCK_FRAMES, self.channel_count), np.int16 if is_16_bit else np.float32)
        while len(block := self._sound.read(out=buffer)):
            yield block * np.float32(2**-15) if is_16_bit else block

    def close(self) -> None:
        self._sound.close()


def open_uncompressed(file: NamelessFile) -> UncompressedStream | None:
    """None for any other file, and for one whose header libsndfile cannot make sense of."""
    # libsndfile would hand MP3 in a WAV (format tag 0x55) to a decoder that prints to standard error.
    if not file.head.startswith(SIGNATURES) or file.head[12:16] + file.head[20:22] == b"fmt \x55\0":
        return None
    file.seek(0)
    try:
        sound = soundfile.SoundFile(file, "r")
    except soundfile.SoundFileError:
        return None
    if sound.frames > 0 and sound.subtype.startswith(_SAMPLE_TYPES):
        return UncompressedStream(sound, file)
    sound.close()
    return None


def _stated_bytes(head: bytes) -> int:
    """The file's size by its header; 0 where that gives none, or the filler that a pipe's writer leaves."""
    match head[:4]:
        case b"RIFF":
            size = int.from_bytes(head[4:8], "little")
        case b"RIFX" | b"FORM":
            size = int.from_bytes(head[4:8], "big")
        case b"RF64":
            size = int.from_bytes(head[20:28], "little", signed=True)
        case b"riff":
            size = int.from_bytes(head[16:24], "little", signed=True)
        case _:
            return 0
    is_filler = abs(size - 2**31) < 2**25 or abs(size - 2**32) < 2**16
    return 0 if is_filler else size
