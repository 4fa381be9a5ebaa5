"""The grid's decoders, on evidence that a model in doubt would give."""

import numpy as np
import pytest

from leadline.decoders.bars import find_bars
from leadline.decoders.click import fit_click
from leadline.evidence import FRAME_RATE_HZ, BeatEvidence, ChordEvidence
from leadline.options import AnalysisOptions
from leadline.theory import QUALITIES

CLICK_SECONDS = 1 + 0.5 * np.arange(240)


def with_faster_passage(weight):
    """Eight seconds in the middle are tracked at four beats to the click's three."""
    passage = np.arange(50, 58, 0.375)
    seconds = np.concatenate([CLICK_SECONDS[CLICK_SECONDS < 50], passage, CLICK_SECONDS[CLICK_SECONDS > 58]])
    return seconds, np.where(np.isin(seconds, passage), weight, 0.9)


def bars_of(downbeat_chances, first_sound_seconds):
    seconds = CLICK_SECONDS[:24]
    frames = np.arange(14 * FRAME_RATE_HZ)
    beat_numbers = np.round((frames / FRAME_RATE_HZ - 1) / 0.5).astype(int)
    beats = BeatEvidence(np.zeros(len(frames)), np.take(downbeat_chances, beat_numbers, mode="wrap"))
    chords = ChordEvidence(10, np.zeros((140, 12, len(QUALITIES))))
    return find_bars(seconds, beats, chords, first_sound_seconds, AnalysisOptions(), None)


def test_a_faint_passage_off_the_click_does_not_bend_a_long_song():
    seconds, weights = with_faster_passage(0.62)
    click = fit_click(seconds, weights)
    assert click.throughout
    assert click.evened(seconds) == pytest.approx(CLICK_SECONDS, abs=0.002)


def test_a_clear_change_of_tempo_is_followed():
    seconds, weights = with_faster_passage(0.9)
    click = fit_click(seconds, weights)
    assert not click.throughout
    assert click.evened(seconds) == pytest.approx(seconds, abs=0.002)


def test_a_slowing_ending_leaves_the_rest_even():
    ending = CLICK_SECONDS[-1] + np.cumsum(np.linspace(0.53, 0.8, 14))
    loose = CLICK_SECONDS + np.random.default_rng(0).normal(0, 0.006, len(CLICK_SECONDS))
    seconds = np.concatenate([loose, ending])
    click = fit_click(seconds, np.full(len(seconds), 0.9))
    evened = click.evened(seconds)
    assert (click.tempo_bpm, click.throughout, len(evened)) == (120, False, len(seconds))
    assert np.diff(evened[:230]) == pytest.approx(0.5)
    assert evened[-14:] == pytest.approx(ending)


@pytest.mark.parametrize(("off_beats", "late_seconds"), [(160, 0), (230, 0.25)], ids=["doubtful", "sure"])
def test_the_first_sound_settles_only_a_doubtful_phase(off_beats, late_seconds):
    seconds = CLICK_SECONDS + 0.25 * (np.arange(240) < off_beats)
    click = fit_click(seconds, np.full(240, 0.9), first_sound_seconds=1.0)
    assert (click.evened(seconds) + 0.1) % 0.5 - 0.1 == pytest.approx(late_seconds, abs=0.002)


@pytest.mark.parametrize(
    ("chances", "first_sound_seconds", "first_place"),
    [([0.4, 0.02, 0.5, 0.02], 1.0, 0), ([0.4, 0.02, 0.5, 0.02], 0.8, 2), ([0.1, 0.02, 0.8, 0.02], 1.0, 2)],
    ids=["a tie", "no opening beat", "a pickup"],
)
def test_the_opening_breaks_a_tie_between_barlines(chances, first_sound_seconds, first_place):
    assert bars_of(chances, first_sound_seconds).places[0] == first_place
