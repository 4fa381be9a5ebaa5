"""Finds a piano's sustain pedal from notes that were struck apart and are damped together."""

import numpy as np

from leadline.decoders.notes.tracking import HeardNote, piano_frames
from leadline.evidence.pitch import NoteEvidence

DAMPED_WITHIN_FRAMES = 9
STRUCK_APART_FRAMES = 4
FEWEST_STRIKES = 3
# A pianist presses the pedal just after the first note, so as not to catch the last harmony.
PRESS_FRAMES = 3


def pedal_frames(notes: list[HeardNote], evidence: NoteEvidence) -> list[tuple[float, float]]:
    """Where the pedal goes down and comes up. Only a piano alone has any."""
    if evidence.piano is None or not notes or not (is_piano := piano_frames(evidence.piano)).any():
        return []
    starts, ends = np.array([note[:2] for note in sorted(notes, key=lambda note: note.end_frame)]).T
    spans: list[tuple[float, float]] = []
    for first, end in enumerate(np.searchsorted(ends, ends + DAMPED_WITHIN_FRAMES).tolist()):
        free_frame = spans[-1][1] if spans else 0.0
        if end - first < FEWEST_STRIKES or ends[first] < free_frame + DAMPED_WITHIN_FRAMES:
            continue
        strikes = np.sort(starts[first:end].clip(free_frame))
        down, up = float(strikes[0]) + PRESS_FRAMES, float(np.median(ends[first:end]))
        is_held = 1 + np.sum(np.diff(strikes) > STRUCK_APART_FRAMES) >= FEWEST_STRIKES
        if is_held and is_piano[int(down)]:
            spans.append((down, up))
    return spans
