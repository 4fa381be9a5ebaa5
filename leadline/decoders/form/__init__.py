"""The sections."""

from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis
from leadline.options import AnalysisOptions


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    return analysis
