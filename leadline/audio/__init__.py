"""Decodes any input to mono samples, a block at a time."""

from leadline.audio.decoding import Recording, decode
from leadline.audio.source import AudioInput

__all__ = ["AudioInput", "Recording", "decode"]
