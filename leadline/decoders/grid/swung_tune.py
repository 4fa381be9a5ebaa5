"""Finds swing that only the tune plays, over a band that keeps to the beats."""

from dataclasses import replace

import numpy as np

from leadline.decoders.clock import Clock
from leadline.decoders.grid.cues import gather_cues, peaks_at
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, Feel, NoteSource
from leadline.options import AnalysisOptions

# Within the beat, once the player's lateness is taken out: on it, and where a swung eighth falls.
ON_BEAT, SWUNG = 0.2, (0.56, 0.72)
FEWEST_SWUNG = 3
# Of the notes between beats. Earlier ones are straight eighths, triplets or sixteenths; later ones, dotted.
MOST_EARLY_SHARE, LEAST_SWUNG_SHARE = 0.2, 0.45
# Against the beats' attacks: a band that marks the halves this clearly plays straight.
STRAIGHT_HALVES = 0.2


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    is_open = not hints.feel and analysis.feel == Feel.STRAIGHT and analysis.meter.quarters_per_beat == 1
    if not is_open or len(analysis.beats) < 2 or not _tune_swings(analysis):
        return analysis
    seconds = Clock(evidence, analysis).evidence_seconds(np.arange(2 * len(analysis.beats) - 1) / 2)
    attacks = peaks_at(gather_cues(evidence).onset, seconds, 1)
    is_marked = attacks[1::2].mean() > STRAIGHT_HALVES * attacks[::2].mean()
    return analysis if is_marked else replace(analysis, feel=Feel.SWING)


def _tune_swings(analysis: Analysis) -> bool:
    starts = np.array([note.start_beats for note in analysis.melody if note.source != NoteSource.RAP])
    lateness = starts - starts.round()
    is_on_beat = np.abs(lateness) < ON_BEAT
    if 2 * is_on_beat.sum() <= len(starts):
        return False
    between = (starts[~is_on_beat] - np.median(lateness[is_on_beat])) % 1
    early, swung, _ = np.histogram(between, (0, *SWUNG, 1))[0]
    is_mostly_swung = early <= MOST_EARLY_SHARE * len(between) and swung >= LEAST_SWUNG_SHARE * len(between)
    return bool(swung >= FEWEST_SWUNG and is_mostly_swung)
