"""One pass over the recording: each block's spectra feed every method that was asked for."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from leadline.evidence import PITCH_COUNT, BeatEvidence, ChordEvidence, MelodyEvidence, NoteEvidence
from leadline.neural import features, runtime
from leadline.neural.beats import beat_evidence
from leadline.neural.chords import chord_evidence
from leadline.neural.pitch import MelodyListener, NoteListener
from leadline.options import ChordMethod, PitchMethod, TempoMethod
from leadline.result import Part
from leadline.signal import Signal
from leadline.spectra import BIN_COUNT, BINS_PER_SEMITONE, MEL_COUNT, Analyser, Spectra
from leadline.units import Floats

# Longer blocks waste less on their margins, but their activations outgrow the processor's cache.
BLOCK_FRAMES = 660
MARGIN_FRAMES = 40


class Hearing:
    """Call `listen` once, then ask for evidence. With no `parts`, ask only for that of the beats."""

    def __init__(self, signal: Signal, parts: tuple[Part, ...]) -> None:
        self._signal, self._parts = signal, parts
        options, frames = signal.options, signal.frame_count
        neural = options.pitch_method == PitchMethod.NEURAL
        self._analyser = Analyser(signal.tuning_cents)
        # Half precision, as in training: these last through the whole file.
        self._beat_features = np.zeros((frames, MEL_COUNT + 24), np.float16)
        self._chord_features = np.zeros((-(-frames // features.CHORD_FRAME_STEP), 2, BIN_COUNT), np.float16)
        self._neural_chords = bool(parts) and options.chord_method == ChordMethod.NEURAL
        self._melody = MelodyListener(frames) if neural and Part.MELODY in parts else None
        self._notes = NoteListener(frames) if neural and Part.NOTES in parts else None
        self._classic_pitches = not neural and (Part.MELODY in parts or Part.NOTES in parts)
        self._beats: BeatEvidence | None = None
        self._chords: ChordEvidence | None = None
        self.loudness = np.zeros((frames, PITCH_COUNT), np.float16)
        """The magnitude of each key's first two partials, for velocities."""

    def listen(self, threads: int, on_fraction: Callable[[float], None]) -> None:
        blocks = list(runtime.blocks(self._signal.frame_count, BLOCK_FRAMES, MARGIN_FRAMES))
        pool = ThreadPoolExecutor(threads)
        try:
            for done, _ in enumerate(pool.map(self._hear, blocks), 1):
                on_fraction(done / len(blocks))
            if self._signal.options.tempo_method == TempoMethod.NEURAL:
                self._beats = beat_evidence(self._beat_features, pool.map)
            if self._neural_chords:
                self._chords = chord_evidence(self._chord_features, pool.map)
        finally:
            pool.shutdown(cancel_futures=True)

    @property
    def needs_samples(self) -> bool:
        """Classic methods read the samples themselves, after `listen`."""
        return self._classic_pitches or not (self._beats and self._chords)

    def beats(self) -> BeatEvidence:
        if self._beats:
            return self._beats
        from leadline import classic

        return classic.beat_evidence(self._signal)

    def chords(self, beat_seconds: Floats) -> ChordEvidence:
        if self._chords:
            return self._chords
        from leadline import classic

        return classic.chord_evidence(self._signal, beat_seconds)

    def pitches(self, beat_seconds: Floats) -> tuple[MelodyEvidence | None, NoteEvidence | None]:
        """None for a part that was not asked for."""
        parts = self._parts
        if not self._classic_pitches:
            return (
                self._melody.evidence() if self._melody else None,
                self._notes.evidence() if self._notes else None,
            )
        from leadline import classic

        melody, notes = classic.pitch_evidence(self._signal, beat_seconds)
        return melody if Part.MELODY in parts else None, notes if Part.NOTES in parts else None

    def _hear(self, block: runtime.Block) -> None:
        samples, level_rms = self._signal.samples, self._signal.level_rms
        spectra = self._analyser(samples, level_rms, block.heard)
        self._beat_features[block.rows] = features.beat_features(spectra)[block.inner]
        if self._neural_chords:
            fine = self._analyser.fine(samples, level_rms, block.heard[:: features.CHORD_FRAME_STEP])
            chord_magnitudes = features.chord_magnitudes(spectra, fine)[_chord_rows(block.inner)]
            self._chord_features[_chord_rows(block.rows)] = features.compress(chord_magnitudes)
        self.loudness[block.rows] = _key_loudness(spectra)[block.inner]
        if self._melody or self._notes:
            pitch_features = features.pitch_features(spectra)
            for listener in (self._melody, self._notes):
                if listener:
                    listener.hear(block, pitch_features)


def _chord_rows(frames: slice) -> slice:
    """The chord frames that are centred within those frames."""
    return slice(frames.start // features.CHORD_FRAME_STEP, -(-frames.stop // features.CHORD_FRAME_STEP))


def _key_loudness(spectra: Spectra) -> Floats:
    semitones = np.pad(spectra.long[:, 1::BINS_PER_SEMITONE], ((0, 0), (0, 12)))
    return semitones[:, :PITCH_COUNT] + 0.5 * semitones[:, 12 : 12 + PITCH_COUNT]
