"""Evidence is heard once, and decoded as often as the hints change."""

import pickle

import pytest

import leadline
from leadline import pipeline
from leadline.audio import AudioInput
from leadline.evidence import listening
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


@pytest.mark.parametrize("late_blocks", [1, 100])
def test_decoding_beside_the_melody_model_changes_nothing(song_path, monkeypatch, late_blocks):
    monkeypatch.setattr(listening, "BLOCK_FRAMES", 200)
    monkeypatch.setattr(listening, "LATE_BLOCKS", late_blocks)
    source, options, fractions = AudioInput(song_path), AnalysisOptions(), []
    overlapped = pipeline.run_analysis(source, options, on_progress=lambda _, done: fractions.append(done))
    assert overlapped.melody and overlapped == pipeline.decode(pipeline.hear(source, options), options)
    assert fractions == sorted(fractions)
