"""Evidence is heard once, and decoded as often as the hints change."""

import pickle

import pytest

import leadline
from leadline import pipeline
from leadline.audio import AudioInput
from leadline.options import AnalysisOptions

HINTS = {"bpm": 60, "meter": "2/4", "key": "A minor", "downbeat_seconds": 1.5, "melody": "voice"}


@pytest.fixture(scope="module")
def evidence(song_path):
    return pipeline.hear(AudioInput(song_path), AnalysisOptions())


def test_kept_evidence_gives_what_a_fresh_analysis_gives(evidence, song_path):
    plain = pipeline.decode(evidence, AnalysisOptions())
    hinted = pipeline.decode(evidence, AnalysisOptions(**HINTS))
    assert (plain.tempo_bpm, hinted.tempo_bpm) == (120, 60)
    assert hinted == leadline.analyze(song_path, **HINTS)
    assert pipeline.decode(pickle.loads(pickle.dumps(evidence)), AnalysisOptions()) == plain


def test_evidence_cannot_be_changed(evidence):
    with pytest.raises(ValueError, match="read-only"):
        evidence.beats.beat[0] = 1
