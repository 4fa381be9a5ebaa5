"""Lays the user's tempi and meters over the stretches that were heard."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from leadline.decoders.grid.stretches import Stretch, heard_afresh
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.rhythm import BeatEvidence
from leadline.options import AnalysisOptions, Passage

# A step that was heard this near to a passage's start is that start.
SAME_STEP_FRAMES = 4 * FRAME_RATE_HZ
SHORTEST_PASSAGE_FRAMES = FRAME_RATE_HZ // 2


def as_stated(
    evidence: BeatEvidence, stretches: list[Stretch], hints: AnalysisOptions, start_seconds: float
) -> list[Stretch]:
    """`start_seconds` is where the evidence starts in the file."""
    end_frame = stretches[-1].end_frame
    passages = {0: Passage(0, hints.bpm, hints.meter)}
    for passage in sorted(hints.passages, key=lambda passage: passage.start_seconds):
        frame = round((passage.start_seconds - start_seconds) * FRAME_RATE_HZ)
        if (passage.bpm or passage.meter) and frame < end_frame - SHORTEST_PASSAGE_FRAMES:
            frame = frame if frame - max(passages) > SHORTEST_PASSAGE_FRAMES else max(passages)
            earlier = passages.get(frame, passage)
            passages[frame] = Passage(0, passage.bpm or earlier.bpm, passage.meter or earlier.meter)
    if len(passages) > 1:
        stretches = _parted(evidence, stretches, passages)
    tempo_frames = [frame for frame, passage in passages.items() if passage.bpm]
    for first, end in pairwise([*tempo_frames, end_frame]):
        stretches = _at_tempo(stretches, range(first, end), passages[first].bpm or 0.0)
    meter, stated = None, []
    for stretch in stretches:
        meter = passages.get(stretch.first_frame, Passage()).meter or meter
        stated.append(
            replace(
                stretch,
                meter=meter,
                meter_is_stated=bool(meter),
                starts_as_stated=stretch.first_frame in passages,
            )
        )
    return stated


def _parted(evidence: BeatEvidence, stretches: list[Stretch], passages: dict[int, Passage]) -> list[Stretch]:
    """A part keeps the level of the stretch that it was cut from, unless it clearly has another tempo."""
    heard = [stretch.first_frame for stretch in stretches]
    kept = [frame for frame in heard if min(abs(frame - start) for start in passages) > SAME_STEP_FRAMES]
    parts = []
    for first, end in pairwise([*sorted({*kept, *passages}), stretches[-1].end_frame]):
        whole = stretches[int(np.searchsorted(heard, (first + end) // 2, "right")) - 1]
        part = replace(whole, first_frame=first, end_frame=end)
        afresh = heard_afresh(evidence, part, part.heard_bpm)
        parts.append(part if part.fits(afresh.heard_bpm) else afresh)
    return parts


def _at_tempo(stretches: list[Stretch], frames: range, tempo_bpm: float) -> list[Stretch]:
    """The tempo goes to the stretches that it fits; if it does not fit, the steps were misheard."""
    inside = [stretch for stretch in stretches if stretch.first_frame in frames]
    fitting = [stretch for stretch in inside if stretch.fits(tempo_bpm)]
    if not fitting or (frames.start and inside[0] not in fitting):
        fitting = inside
    return [
        replace(stretch, level_bpm=tempo_bpm, stated_bpm=tempo_bpm) if stretch in fitting else stretch
        for stretch in stretches
    ]
