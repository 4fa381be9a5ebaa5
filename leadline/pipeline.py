"""The way of the data: decode, hear, find the grid, then the chords, key, melody and notes on it."""

from dataclasses import replace

from leadline.api import ProgressCallback
from leadline.audio import AudioInput
from leadline.cores import usable_cores
from leadline.decoders.chords import decode_chords
from leadline.decoders.grid import find_grid
from leadline.decoders.key import follow_key, key_of_tune
from leadline.decoders.melody import as_intended, held_to_tuning, part_notes, trace_pitch
from leadline.decoders.notes import are_strays, bass_line, track_notes
from leadline.errors import OptionError
from leadline.evidence import BeatEvidence, ChordEvidence, MelodyEvidence, NoteEvidence
from leadline.hearing import Hearing
from leadline.neural import runtime
from leadline.options import AnalysisOptions
from leadline.placing import Placer, expected_pitch_classes, velocities
from leadline.references import check_references
from leadline.result import Analysis, Chord, Feel, Meter, Part
from leadline.signal import Signal
from leadline.theory import ChordQuality
from leadline.units import Floats

SHORTEST_SECONDS = 0.2
SILENT_RMS = 1e-6
# With chords for less of the time than this, a tune is alone, and itself tells the key.
ACCOMPANIED_SHARE = 0.15
# More threads than this gain little and each holds a block's activations.
MOST_THREADS = 4


def run_analysis(
    source: AudioInput,
    options: AnalysisOptions,
    *,
    on_progress: ProgressCallback | None = None,
    threads: int | None = None,
) -> Analysis:
    report = on_progress or (lambda stage, fraction: None)
    check_references(options)
    report("decoding", 0.0)
    signal = Signal(source, options)
    downbeat = _downbeat_hint(signal)
    analysis = Analysis(
        title=signal.recording.title,
        duration_seconds=round(signal.recording.duration_seconds, 4),
        meter=options.meter or Meter(),
        feel=options.feel or Feel.STRAIGHT,
        parts=options.parts,
        warnings=signal.recording.warnings,
    )
    if signal.seconds < SHORTEST_SECONDS:
        return _warned(
            analysis, f"The audio lasts only {signal.seconds:.2f} s, too short to find anything in."
        )
    if signal.level_rms < SILENT_RMS:
        return _warned(analysis, "The audio is silent, so nothing was found.")
    report("listening", 0.1)
    hearing = Hearing(signal, options.parts)
    threads = threads or min(usable_cores(), MOST_THREADS)
    hearing.listen(threads, lambda done: report("listening", 0.1 + 0.7 * done))
    sound_seconds = signal.sound_seconds
    if not hearing.needs_samples:
        signal.drop_samples()
    report("finding the grid", 0.8)
    pulse, bars, alternative_bpm, chord_evidence = find_grid(
        hearing.beats(), hearing.chords, sound_seconds, options, downbeat
    )
    placer = Placer(signal, pulse.seconds, bars)
    analysis = replace(
        analysis, tuning_cents=signal.tuning_cents, meter=bars.meter, feel=bars.feel, beats=placer.beats
    )
    if placer.beats:
        analysis = replace(
            analysis,
            tempo_bpm=pulse.tempo_bpm,
            alternative_tempo_bpm=alternative_bpm,
            steady_tempo=pulse.steady,
        )
    else:
        analysis = _warned(analysis, "No pulse was found, so there are no beats; exports count 120 a minute.")
    report("naming chords and notes", 0.9)
    analysis = _with_harmony(analysis, chord_evidence, placer, options)
    melody_evidence, note_evidence = hearing.pitches(pulse.seconds)
    if melody_evidence:
        analysis = _with_melody(analysis, melody_evidence, placer, hearing.loudness)
    if note_evidence:
        analysis = _with_notes(analysis, note_evidence, placer, hearing.loudness)
    return _as_asked(analysis)


def warm_up() -> None:
    """Load the models, so that the first analysis is as fast as the rest."""
    for name in runtime.MODEL_NAMES:
        runtime.load(name)


def beat_evidence(signal: Signal) -> BeatEvidence:
    hearing = Hearing(signal, parts=())
    hearing.listen(1, lambda done: None)
    return hearing.beats()


def _downbeat_hint(signal: Signal) -> float | None:
    """On the evidence's clock."""
    seconds, duration_seconds = signal.options.downbeat_seconds, signal.recording.duration_seconds
    if seconds is not None and seconds > duration_seconds:
        raise OptionError(f"downbeat must be from 0 to {duration_seconds:.2f} seconds, not {seconds:g}")
    return None if seconds is None else seconds - signal.recording.start_seconds


def _with_harmony(
    analysis: Analysis, evidence: ChordEvidence, placer: Placer, options: AnalysisOptions
) -> Analysis:
    spans = decode_chords(evidence, placer.cells(), options.vocabulary, options.key)
    found = [(0, options.key)] if options.key else []
    if not found and _is_accompanied(placer.chords(spans, ())):
        found = follow_key(evidence, placer.evidence_seconds(placer.bar_edges_beats))
    keys = placer.keys(found)
    return replace(analysis, keys=keys, chords=placer.chords(spans, keys))


def _is_accompanied(chords: tuple[Chord, ...]) -> bool:
    seconds = sum(chord.end_seconds - chord.start_seconds for chord in chords if chord.root)
    return seconds > ACCOMPANIED_SHARE * (chords[-1].end_seconds - chords[0].start_seconds)


def _with_melody(analysis: Analysis, evidence: MelodyEvidence, placer: Placer, loudness: Floats) -> Analysis:
    curve = trace_pitch(evidence)
    heard = part_notes(curve, evidence)
    accompanied = _is_accompanied(analysis.chords)
    if not heard or (not accompanied and are_strays(heard, len(curve))):
        return replace(analysis, melody_f0=placer.f0(0 * curve))
    if not analysis.keys:
        key = key_of_tune(as_intended(heard, [()] * len(heard)))
        analysis = replace(analysis, keys=placer.keys([(0, key)]))
    if evidence.rounding_offset is None:
        middles = [placer.seconds_of_frame((note.start_frame + note.end_frame) / 2) for note in heard]
        heard = as_intended(heard, [expected_pitch_classes(analysis, seconds) for seconds in middles])
        heard = [held_to_tuning(note) for note in heard] if accompanied else heard
    melody = placer.notes(heard, velocities(heard, loudness))
    return replace(analysis, melody=melody, melody_f0=placer.f0(curve))


def _with_notes(analysis: Analysis, evidence: NoteEvidence, placer: Placer, loudness: Floats) -> Analysis:
    heard = track_notes(evidence)
    notes, bass = (
        placer.notes(line, velocities(line, loudness)) for line in (heard, bass_line(heard, evidence))
    )
    return replace(analysis, notes=notes, bass=bass)


def _as_asked(analysis: Analysis) -> Analysis:
    """Say what was sought and not found, and drop what was found only on the way."""
    has_chords = any(chord.quality != ChordQuality.NO_CHORD for chord in analysis.chords)
    found = {Part.CHORDS: has_chords, Part.MELODY: analysis.melody, Part.NOTES: analysis.notes}
    missing = [part for part in found if part in analysis.parts and not found[part]]
    if missing:
        cause = "" if any(found.values()) else ": nothing pitched was heard, only drums or noise"
        analysis = _warned(analysis, f"Found no {', no '.join(missing)}{cause}.")
    return replace(
        analysis,
        keys=analysis.keys if Part.KEY in analysis.parts else (),
        chords=analysis.chords if Part.CHORDS in analysis.parts else (),
    )


def _warned(analysis: Analysis, warning: str) -> Analysis:
    return replace(analysis, warnings=(*analysis.warnings, warning))
