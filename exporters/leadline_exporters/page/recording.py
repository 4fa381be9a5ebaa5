"""The recording as the page holds it: an MP3, which every browser decodes, and the waveform's outline."""

import base64
import io
from typing import Any

import numpy as np
import soundfile

from leadline.audio import AudioInput, decode
from leadline.music.units import Floats

_OUTLINE_RATE_HZ = 200
_PEAK = 0.9
# The browser decodes the whole recording, so that the click is exact to the sample. Half the rate
# keeps a long one within a tab's memory.
_RATE_HZ = 32_000
_LONG_RATE_HZ = 16_000
_LONG_SECONDS = 20 * 60
_BLOCK_SAMPLES = 1 << 18


def embed_recording(audio: AudioInput, duration_seconds: float) -> dict[str, Any] | None:
    rate_hz = _LONG_RATE_HZ if duration_seconds > _LONG_SECONDS else _RATE_HZ
    samples = decode(audio, sample_rate_hz=rate_hz).samples
    hop = rate_hz // _OUTLINE_RATE_HZ
    if len(samples) < hop:
        return None
    hops = samples[: len(samples) // hop * hop].reshape(-1, hop)
    peaks = np.maximum(hops.max(axis=1), -hops.min(axis=1))
    # One level for every recording keeps its balance with the synthesised parts.
    gain = 1 / max(float(peaks.max()), 1e-6)
    return {
        "mp3": _base64(_encode_mp3(samples, rate_hz, gain * _PEAK)),
        "seconds": len(samples) / rate_hz,
        "sampleRateHz": rate_hz,
        "outlineRateHz": _OUTLINE_RATE_HZ,
        "peaks": _base64_levels(peaks * gain),
        "rms": _base64_levels(np.sqrt(np.einsum("ij,ij->i", hops, hops) / hop) * gain),
    }


def _encode_mp3(samples: Floats, rate_hz: int, gain: float) -> bytes:
    encoded = io.BytesIO()
    with soundfile.SoundFile(
        encoded, "w", rate_hz, 1, format="MP3", bitrate_mode="VARIABLE", compression_level=0.6
    ) as mp3:
        for first in range(0, len(samples), _BLOCK_SAMPLES):
            mp3.write(samples[first : first + _BLOCK_SAMPLES] * np.float32(gain))
    return encoded.getvalue()


def _base64_levels(levels: Floats) -> str:
    return _base64(np.round(np.minimum(levels, 1) * 255).astype(np.uint8).tobytes())


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
