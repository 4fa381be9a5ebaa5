"""Checks of when the labelled notes start. Each moves the notes that are off, whole, and says how many."""

import functools
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np
import soundfile
import soxr
import torch

from benchmarks.label_checks.spectra import Spectrogram, rises, spectrogram_of
from leadline.music.units import Floats, Ints, hz_to_midi, midi_to_hz
from training.workspace import cache_folder, pickled

# A start is off if it is beyond the scorer's tolerance, and is looked for up to the reach.
VIOLIN_TOLERANCE_SECONDS, VIOLIN_REACH_SECONDS = 0.1, 0.35
PIANO_TOLERANCE_SECONDS, PIANO_REACH_SECONDS = 0.05, 0.2
PARTIALS, PARTIAL_SEMITONES, RISE_REACH_FRAMES = (1, 2, 3), 0.4, 4
# In nats of level, and against the steepest rise at the label itself.
CLEAR_RISE, CLEAR_RATIO = 0.7, 2
TRANSKUN_SEGMENT_SECONDS, TRANSKUN_STEP_SECONDS = 16, 12


def on_rises_of_partials(clip: Path) -> str | None:
    notes, spectrogram = _notes(clip), spectrogram_of(clip)
    lags = [_lag_of_rise(spectrogram, note, notes[notes[:, 2] == note[2], 0]) for note in notes]
    return _moved(clip, notes, np.array(lags))


def on_transkuns(clip: Path) -> str | None:
    notes = _notes(clip)
    heard = pickled(cache_folder("transkun") / f"{clip.stem}.pickle", functools.partial(_transcribed, clip))
    agreed = _matches(notes, heard, PIANO_TOLERANCE_SECONDS)
    spare, spare_heard = np.delete(np.arange(len(notes)), agreed[0]), np.delete(heard, agreed[1], axis=0)
    off, found = _matches(notes[spare], spare_heard, PIANO_REACH_SECONDS)
    lags = np.zeros(len(notes))
    lags[spare[off]] = spare_heard[found, 0] - notes[spare[off], 0]
    return _moved(clip, notes, lags)


def _lag_of_rise(spectrogram: Spectrogram, note: Floats, starts_on_its_pitch: Floats) -> float:
    """How much later the note's partials clearly rise than it is labelled; 0 if they do not."""
    (start, _, pitch), (frequencies_hz, seconds, levels) = note, spectrogram
    pitches = [hz_to_midi(frequencies_hz / partial + 1e-9) for partial in PARTIALS]
    partials = [levels[np.abs(own - pitch) < PARTIAL_SEMITONES].max(axis=0) for own in pitches]
    rise, distances = rises(np.mean(partials, axis=0), RISE_REACH_FRAMES), np.abs(seconds - start)
    is_own = distances <= np.abs(seconds[:, None] - starts_on_its_pitch).min(axis=1)
    steepest = np.where(is_own & (distances < VIOLIN_REACH_SECONDS), rise, -np.inf).argmax()
    at_label = rise[distances < VIOLIN_TOLERANCE_SECONDS / 2].max()
    is_clear = rise[steepest] > max(CLEAR_RISE, CLEAR_RATIO * at_label)
    is_off = is_clear and distances[steepest] > VIOLIN_TOLERANCE_SECONDS
    return float(seconds[steepest] - start) if is_off else 0.0


def _matches(labelled: Floats, heard: Floats, tolerance_seconds: float) -> Ints:
    """(2, matches) the rows of both."""
    pairs = mir_eval.transcription.match_notes(
        *(column for notes in (labelled, heard) for column in (notes[:, :2], midi_to_hz(notes[:, 2]))),
        onset_tolerance=tolerance_seconds,
        offset_ratio=None,
    )
    return np.array(pairs, int).reshape(-1, 2).T


@functools.cache
def _transkun() -> Any:
    import moduleconf
    import transkun

    folder = Path(transkun.__file__).parent / "pretrained"
    design = moduleconf.parseFromFile(str(folder / "2.0.conf"))["Model"]
    network = design.module.TransKun(conf=design.config)
    saved = torch.load(folder / "2.0.pt", map_location="cpu")
    network.load_state_dict(saved.get("best_state_dict") or saved["state_dict"], strict=False)
    return network.eval()


def _transcribed(clip: Path) -> Floats:
    network = _transkun()
    samples = soxr.resample(*soundfile.read(clip, dtype="float32"), network.fs)
    with torch.no_grad():
        events = network.transcribe(
            torch.from_numpy(samples)[:, None], TRANSKUN_STEP_SECONDS, TRANSKUN_SEGMENT_SECONDS
        )
    # The pedals have negative pitches.
    return np.array([(event.start, event.end, event.pitch) for event in events if event.pitch > 0])


def _notes(clip: Path) -> Floats:
    return np.loadtxt(clip.with_suffix(".notes.lab"))


def _moved(clip: Path, notes: Floats, lags_seconds: Floats) -> str | None:
    if not lags_seconds.any():
        return None
    moved = (notes + lags_seconds[:, None] * [1, 1, 0]).clip(0)
    np.savetxt(clip.with_suffix(".notes.lab"), moved, "%.3f\t%.3f\t%g")
    return f"{np.count_nonzero(lags_seconds)} of {len(notes)} notes start elsewhere than their labels"
