"""The recording as the methods see it."""

from dataclasses import replace

import numpy as np

from leadline.audio import AudioInput, decode
from leadline.evidence import FRAME_RATE_HZ
from leadline.options import AnalysisOptions
from leadline.spectra import SAMPLE_RATE_HZ, estimate_tuning_cents, frame_count, frame_rms, loud_rms
from leadline.units import Floats

# Of the loud passages' level: 40 dB under them.
QUIETEST_SOUND = 0.01


class Signal:
    """The span to analyse, decoded at `SAMPLE_RATE_HZ`, with its level and tuning."""

    def __init__(self, source: AudioInput, options: AnalysisOptions) -> None:
        self._source = source
        self.options = options
        self.recording = decode(
            source,
            sample_rate_hz=SAMPLE_RATE_HZ,
            start_seconds=options.start_seconds,
            end_seconds=options.end_seconds,
        )
        self.samples = self.recording.samples
        self.seconds = len(self.samples) / SAMPLE_RATE_HZ
        self.frame_count = frame_count(self.samples)
        self.level_rms = loud_rms(self.samples)
        self.tuning_cents = estimate_tuning_cents(self.samples)

    @property
    def sound_seconds(self) -> tuple[float, float]:
        """When the first and the last sound are heard."""
        frames = np.flatnonzero(frame_rms(self.samples) > QUIETEST_SOUND * self.level_rms)
        return frames[0] / FRAME_RATE_HZ, (frames[-1] + 1) / FRAME_RATE_HZ

    def drop_samples(self) -> None:
        """They are most of a long file's memory; the decoders need none of them."""
        self.samples = self.samples[:0].copy()
        self.recording = replace(self.recording, samples=self.samples)

    def at_rate(self, sample_rate_hz: int) -> Floats:
        """The same span decoded afresh, for a method that needs more than 8 kHz of bandwidth."""
        return decode(
            self._source,
            sample_rate_hz=sample_rate_hz,
            start_seconds=self.options.start_seconds,
            end_seconds=self.options.end_seconds,
        ).samples
