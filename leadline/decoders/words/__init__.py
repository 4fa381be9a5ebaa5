"""Places the user's lyrics in the recording, and lets them correct the melody and name the sections."""

from dataclasses import replace

from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis
from leadline.options import AnalysisOptions


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    if not hints.lyrics or not evidence.frame_count:
        return analysis
    # Most analyses have no lyrics, and need not load the dictionaries.
    from leadline.decoders.words.placing import WARNINGS, place_lyrics

    others = tuple(warning for warning in analysis.warnings if not warning.startswith(WARNINGS))
    return place_lyrics(evidence, replace(analysis, warnings=others), hints)
