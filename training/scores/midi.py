"""Reads POP909, with POP909-CL's chords and keys, and General MIDI arrangements."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import mido
import numpy as np
import pretty_midi

from leadline.music.theory import CHORD_SHAPES
from leadline.music.units import Floats, median_bpm
from training.material import symbolic_folder
from training.scores.score import PITCH, START, UNKNOWN, Harmony, Part, Score, note_table


def read_pop909(number: str) -> Score | None:
    """POP909 has the tracks, bars and tempo; POP909-CL the chords, on a timeline that must be aligned."""
    folder, corrected_path = (
        symbolic_folder("pop909") / number,
        symbolic_folder("pop909-cl") / f"{number}.mid",
    )
    if not corrected_path.exists():
        return None
    original, corrected = (pretty_midi.PrettyMIDI(str(p)) for p in (folder / f"{number}.mid", corrected_path))
    if len(corrected.instruments) != 2:
        return None
    beats = np.loadtxt(folder / "beat_midi.txt")
    parts = []
    for track in original.instruments:
        notes = _notes(track)
        notes[:, :2] = np.interp(notes[:, :2], beats[:, 0], np.arange(len(beats)))
        parts.append(Part("lead" if track.name == "MELODY" else "comp", 0, notes[notes[:, 1] > notes[:, 0]]))
    piano, chord_notes = (_notes_in_quarters(corrected, track) for track in corrected.instruments)
    shift = _offset(np.concatenate([part.notes for part in parts]), piano)
    if shift is None:
        return None
    chords = _chords(chord_notes - [shift, shift, 0, 0])
    barlines = np.flatnonzero(beats[:, 2]).astype(float)
    changes = [chord.start for chord in chords]
    keys = [
        (
            corrected.time_to_tick(key.time) / corrected.resolution - shift,
            key.key_number % 12 * 2 + key.key_number // 12,
        )
        for key in corrected.key_signature_changes
    ]
    tempo_bpm = median_bpm(beats[:, 0])
    # The bars are an algorithm's: trust them where the corrected chords change on them.
    sure = bool(np.isin(barlines, changes).mean() > 0.8)
    return Score(f"pop909_{number}", barlines, parts, chords, keys, tempo_bpm=tempo_bpm, bars_are_sure=sure)


def read_arrangement(path: Path) -> Score | None:
    """None unless the file keeps to one meter of quarter notes and its notes keep to its grid."""
    try:
        midi = pretty_midi.PrettyMIDI(str(path))
    except (OSError, ValueError, EOFError, mido.KeySignatureError):
        return None
    meters = {(meter.numerator, meter.denominator) for meter in midi.time_signature_changes} or {(4, 4)}
    if meters not in ({(4, 4)}, {(3, 4)}):
        return None
    parts = []
    for track in midi.instruments:
        role = "drums" if track.is_drum else "bass" if 32 <= track.program < 40 else "comp"
        if track.is_drum or track.program < 96:
            parts.append(Part(role, int(track.program), _notes_in_quarters(midi, track)))
    starts = np.concatenate([part.notes[:, START] for part in parts])
    if np.mean(np.abs(starts - starts.round()) < 0.06) < 0.25:
        return None
    barlines = np.arange(0, starts.max(), meters.pop()[0])
    return Score(path.stem, barlines, parts, tempo_bpm=median_bpm(midi.get_beats()))


def _notes(track: Any) -> Floats:
    return note_table([(note.start, note.end, note.pitch, note.velocity) for note in track.notes])


def _notes_in_quarters(midi: Any, track: Any) -> Floats:
    notes = _notes(track)
    changes, tempi_bpm = midi.get_tempo_changes()
    seconds = np.append(changes, midi.get_end_time() + 1)
    notes[:, :2] = np.interp(
        notes[:, :2], seconds, np.append(0, np.cumsum(np.diff(seconds) * tempi_bpm / 60))
    )
    return notes


def _offset(notes: Floats, later: Floats) -> int | None:
    """The whole beats by which `later` lags the same notes, if nearly all agree."""
    lags = later[None, :, START] - notes[::8, None, START]
    lags = lags[(later[None, :, PITCH] == notes[::8, None, PITCH]) & (np.abs(lags - lags.round()) < 0.2)]
    lag, count = Counter(lags.round().astype(int).tolist()).most_common(1)[0] if len(lags) else (0, 0)
    return lag if count > 0.9 * len(notes[::8]) else None


def _chords(notes: Floats) -> list[Harmony]:
    voicings = defaultdict(list)
    for start, end, pitch, _ in notes:
        voicings[round(start * 2) / 2, round(end * 2) / 2].append(int(pitch))
    chords = []
    for (start, end), pitches in voicings.items():
        bass, tones = min(pitches) % 12, {pitch % 12 for pitch in pitches}
        readings = (
            (root, quality)
            for root in (bass, *sorted(tones))
            for quality, shape in enumerate(CHORD_SHAPES.values())
            if {(root + step) % 12 for step in shape.semitones} == tones
        )
        chords.append(Harmony(start, end, *next(readings, (bass, UNKNOWN)), bass))
    return chords
