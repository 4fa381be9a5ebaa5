"""How the models' work is parted and spared."""

import numpy as np
import pytest
import soxr

from leadline.evidence.neural import beats, runtime
from leadline.evidence.neural.features import beat_features, pitch_features
from leadline.evidence.neural.pitch import NoteListener
from leadline.evidence.spectra import HOP_SAMPLES, SAMPLE_RATE_HZ, Analyser, loud_rms
from tests import synth


@pytest.mark.parametrize("frame_count", [0, 1, 1200, 1201, 9001, 360_001])
def test_blocks_cover_every_frame_once_and_are_about_equal(frame_count):
    blocks = list(runtime.blocks(frame_count, 1200, 40))
    assert [frame for block in blocks for frame in block.kept] == list(range(frame_count))
    assert all(block.heard.start % runtime.BLOCK_MULTIPLE == 0 for block in blocks)
    assert np.ptp([len(block.kept) for block in blocks] or [0]) < 2 * runtime.BLOCK_MULTIPLE


@pytest.mark.parametrize("count", [1, 128, 129, 208, 1000])
def test_windows_keep_every_row_once_and_away_from_their_inner_edges(count):
    windows = list(runtime.windows(count, 128, 80))
    assert [row for window in windows for row in window.heard[window.inner]] == list(range(count))
    assert {len(window.heard) for window in windows} == {min(count, 128)}
    assert all(window.inner.start >= 24 for window in windows[1:])


def test_a_pair_of_frames_shares_a_long_window_that_is_centred_between_them():
    samples = np.zeros(SAMPLE_RATE_HZ, np.float32)
    samples[20 * HOP_SAMPLES + HOP_SAMPLES // 2] = 1
    levels = Analyser()(samples, 1.0).long.sum(axis=1)
    assert len(levels) == 51
    assert levels[17:25] == pytest.approx(levels[17:25][::-1], rel=1e-4)
    assert levels[20] > levels[19] > 0


@pytest.mark.parametrize(("piano_log_odds", "is_run"), [(4, True), (-4, False)])
def test_the_piano_model_has_a_say_only_where_a_piano_plays_alone(piano_log_odds, is_run, monkeypatch):
    samples = synth.chord([48, 64, 67], 2, sample_rate_hz=SAMPLE_RATE_HZ)
    features, names, run = pitch_features(Analyser()(samples, loud_rms(samples))), [], runtime.run
    alone = runtime.sigmoid(run("notes", features)["salience"])

    def as_told(name, features):
        names.append(name)
        told = {"piano": np.full(len(features), piano_log_odds)} if name == "notes" else {}
        return run(name, features) | told

    monkeypatch.setattr(runtime, "run", as_told)
    listener = NoteListener(len(features))
    listener.hear(next(runtime.blocks(len(features), 1200, 40)), features)
    salience = listener.evidence().salience
    assert ("piano" in names) == is_run == (np.abs(salience - alone).max() > 0.01)
    assert (np.flatnonzero(salience[25] > 0.5) + 21).tolist() == [48, 64, 67]


def test_a_long_song_with_plain_beats_is_heard_less_often_to_the_same_effect(monkeypatch):
    song = synth.Song(chords=("C", "Am", "F", "G") * 13)
    samples = soxr.resample(song.samples.astype(np.float32), synth.SAMPLE_RATE_HZ, SAMPLE_RATE_HZ)
    features = beat_features(Analyser()(samples, loud_rms(samples)))
    runs, run = [], runtime.run
    monkeypatch.setattr(runtime, "run", lambda *arguments: runs.append(1) or run(*arguments))
    spared, spared_runs = beats.beat_evidence(features), len(runs)
    monkeypatch.setattr(beats, "SURE_BEAT", 1.0)
    whole = beats.beat_evidence(features)
    assert spared_runs < 0.6 * (len(runs) - spared_runs)
    assert spared.tempo_bpm == whole.tempo_bpm
    assert np.corrcoef(spared.beat * spared.downbeat, whole.beat * whole.downbeat)[0, 1] > 0.97
