"""Every note, and the bass line, from the evidence of notes."""

from dataclasses import replace

from leadline.decoders.clock import Clock
from leadline.decoders.notes.placing import place_notes
from leadline.decoders.notes.tracking import bass_line, track_notes
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis
from leadline.options import AnalysisOptions


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    if evidence.notes is None:
        return analysis
    heard, clock = track_notes(evidence.notes), Clock(evidence, analysis)
    notes, bass = (place_notes(line, evidence, clock) for line in (heard, bass_line(heard, evidence.notes)))
    return replace(analysis, notes=notes, bass=bass)
