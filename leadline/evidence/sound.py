"""The recording as the sources of evidence take it."""

from dataclasses import dataclass

import numpy as np

from leadline.audio import AudioInput, Recording, decode
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.spectra import SAMPLE_RATE_HZ, estimate_tuning_cents, frame_count, frame_rms, loud_rms
from leadline.music.units import Floats

# Of the loud passages' level: 40 dB under them.
QUIETEST_SOUND = 0.01


@dataclass(frozen=True)
class Sound:
    """The span to analyse, decoded at `SAMPLE_RATE_HZ`, with its level and tuning."""

    recording: Recording
    level_rms: float
    tuning_cents: float
    source: AudioInput
    span_seconds: tuple[float | None, float | None]

    @property
    def samples(self) -> Floats:
        return self.recording.samples

    @property
    def seconds(self) -> float:
        return len(self.samples) / SAMPLE_RATE_HZ

    @property
    def frame_count(self) -> int:
        return frame_count(self.samples)

    @property
    def sound_seconds(self) -> tuple[float, float]:
        """When the first and the last sound are heard."""
        frames = np.flatnonzero(frame_rms(self.samples) > QUIETEST_SOUND * self.level_rms)
        return (frames[0] / FRAME_RATE_HZ, (frames[-1] + 1) / FRAME_RATE_HZ) if len(frames) else (0.0, 0.0)

    def at_rate(self, sample_rate_hz: int) -> Floats:
        """The same span decoded afresh, for a method that needs more than 8 kHz of bandwidth."""
        start, end = self.span_seconds
        return decode(
            self.source, sample_rate_hz=sample_rate_hz, start_seconds=start, end_seconds=end
        ).samples


def read_sound(
    source: AudioInput, start_seconds: float | None = None, end_seconds: float | None = None
) -> Sound:
    recording = decode(
        source, sample_rate_hz=SAMPLE_RATE_HZ, start_seconds=start_seconds, end_seconds=end_seconds
    )
    samples = recording.samples
    return Sound(
        recording, loud_rms(samples), estimate_tuning_cents(samples), source, (start_seconds, end_seconds)
    )
