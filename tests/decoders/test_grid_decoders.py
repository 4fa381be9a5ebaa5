"""The grid's decoders, on evidence that a model in doubt would give."""

from dataclasses import replace

import numpy as np
import pytest

from leadline import Analysis, Meter
from leadline.decoders import grid
from leadline.decoders.grid.beats import Pulse, track_beats
from leadline.decoders.grid.click import fit_click
from leadline.decoders.grid.counting import count_bars
from leadline.decoders.grid.cues import gather_cues
from leadline.decoders.grid.rubato import free_beat_frames
from leadline.decoders.grid.stretches import Stretch, find_stretches
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.evidence.rhythm import TEMPO_CLASSES_BPM, BeatEvidence
from leadline.evidence.spectra import MEL_COUNT
from leadline.options import AnalysisOptions

CLICK_SECONDS = 1 + 0.5 * np.arange(240)


def with_faster_passage(weight):
    """Eight seconds in the middle are tracked at four beats to the click's three."""
    passage = np.arange(50, 58, 0.375)
    seconds = np.concatenate([CLICK_SECONDS[CLICK_SECONDS < 50], passage, CLICK_SECONDS[CLICK_SECONDS > 58]])
    return seconds, np.where(np.isin(seconds, passage), weight, 0.9)


def bars_of(downbeat_chances, first_sound_seconds=1.0, meter=None, downbeat=None):
    """The chances are per beat, and repeat if there are fewer than 24."""
    seconds = CLICK_SECONDS[: max(24, len(downbeat_chances))]
    frames = np.arange(round((seconds[-1] + 1.5) * FRAME_RATE_HZ))
    beat_numbers = np.round((frames / FRAME_RATE_HZ - 1) / 0.5).astype(int)
    beats = BeatEvidence(np.zeros(len(frames)), np.take(downbeat_chances, beat_numbers, mode="wrap"))
    stretch = Stretch(0, len(frames), 120, 120, meter, bool(meter))
    pulse, cues = Pulse(seconds, np.ones(len(seconds))), cues_of(beats, (first_sound_seconds, seconds[-1]))
    return count_bars(
        pulse, cues, [stretch], downbeats=np.atleast_1d(() if downbeat is None else downbeat).tolist()
    ).bars


def evidence_of(beats, sound_seconds):
    bands, seconds = np.zeros((len(beats.beat), MEL_COUNT)), len(beats.beat) / FRAME_RATE_HZ
    return Evidence(
        duration_seconds=seconds,
        seconds=seconds,
        sound_seconds=sound_seconds,
        bands=bands,
        chroma=bands[:, :24],
        beats=beats,
    )


def cues_of(beats, sound_seconds):
    return gather_cues(evidence_of(beats, sound_seconds))


def chances_for(bar_lengths, first=0.95, other=0.02):
    return [other if place else first for length in bar_lengths for place in range(length)]


def barlines(bars):
    return np.flatnonzero(bars.places == 0).tolist()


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


@pytest.mark.parametrize(("late_seconds", "is_even"), [(0.125, True), (0.17, False)])
def test_only_a_passage_heard_on_a_sixteenth_is_put_back_on_the_click(late_seconds, is_even):
    seconds = CLICK_SECONDS + late_seconds * ((CLICK_SECONDS > 50) & (CLICK_SECONDS < 60))
    click = fit_click(seconds, np.full(240, 0.9))
    assert click.throughout == is_even
    assert click.evened(seconds) == pytest.approx(CLICK_SECONDS if is_even else seconds, abs=0.002)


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


def test_a_downbeat_in_a_misheard_stretch_mends_it_and_leaves_the_rest():
    chances = chances_for([4] * 16 + [5] + [4] * 16 + [3] + [4] * 16)
    assert 69 in barlines(bars_of(chances))
    assert barlines(bars_of(chances, downbeat=CLICK_SECONDS[80])) == list(range(0, len(chances), 4))


@pytest.mark.parametrize(("odd_beats", "is_kept"), [(2, True), (3, False)])
def test_a_dropped_beat_needs_more_evidence_than_half_a_bar(odd_beats, is_kept):
    chances = chances_for([4] * 12 + [odd_beats] + [4] * 9, 0.7, 0.02)
    assert (odd_beats in np.diff(barlines(bars_of(chances)))) == is_kept


@pytest.mark.parametrize("bar_beats", [3, 4])
def test_in_free_playing_each_bar_keeps_its_count(bar_beats):
    """One beat is not struck, and a stray note elsewhere sounds like one."""
    lengths = 30 + 6 * np.sin(np.arange(12 * bar_beats) / 2)
    frames = np.cumsum(lengths).round().astype(int)
    strength, downbeat = np.full((2, frames[-1] + 10), 0.01)
    strength[frames] = 0.7
    strength[frames[10]], strength[(frames[27] + frames[28]) // 2] = 0.01, 0.9
    downbeat[frames[::bar_beats]] = 0.95
    stretches = [Stretch(0, len(strength), 100, 100)]
    found = free_beat_frames(strength, downbeat, slice(frames[0] - 3, None), stretches)
    assert found == pytest.approx(frames, abs=3)


@pytest.mark.parametrize(("attack", "is_held"), [(0.35, True), (1, False)], ids=["held", "played through"])
def test_in_free_playing_a_held_chord_is_a_fermata_and_no_odd_bar(attack, is_held):
    chances = chances_for([4] * 7 + [6] + [4] * 7, 0.8, 0.1)
    frames = np.cumsum(30 + 4 * np.sin(np.arange(len(chances)))).round().astype(int)
    beat, downbeat, loudness = np.full((3, frames[-1] + 10), 0.01)
    beat[frames], downbeat[frames], loudness[frames] = 0.6, chances, 1
    loudness[frames[31:34]] = attack
    tempo = np.zeros((len(beat) // 25 + 1, len(TEMPO_CLASSES_BPM)))
    tempo[:, np.abs(TEMPO_CLASSES_BPM - 100).argmin()] = 1
    evidence = evidence_of(BeatEvidence(beat, downbeat, tempo_bpm=100, tempo=tempo), frames[[0, -1]] / 50)
    evidence = replace(evidence, bands=loudness[:, None].repeat(MEL_COUNT, axis=1))
    beats = grid.decode(evidence, Analysis(), AnalysisOptions()).beats
    bar_lengths = np.diff([index for index, one in enumerate(beats) if one.beat_in_bar == 1])
    assert len(beats) == len(chances) - 2 * is_held
    assert (set(bar_lengths) == {4}) == is_held


def test_a_downbeat_that_lines_up_with_no_stretch_moves_them_all():
    chances = chances_for([4] * 12 + [2] + [4] * 12)
    moved = barlines(bars_of(chances, downbeat=CLICK_SECONDS[9]))
    assert moved == [barline + 1 for barline in barlines(bars_of(chances))]


@pytest.mark.parametrize(("first", "other", "is_kept"), [(0.7, 0.04, False), (0.95, 0.02, True)])
def test_a_stated_meter_keeps_only_an_odd_bar_that_is_beyond_doubt(first, other, is_kept):
    chances = chances_for([4] * 12 + [2] + [4] * 12, first, other)
    assert 2 in np.diff(barlines(bars_of(chances)))
    assert (2 in np.diff(barlines(bars_of(chances, meter=Meter(4, 4))))) == is_kept


@pytest.mark.parametrize("seed", range(20))
def test_the_hinted_beat_starts_a_bar_whatever_is_heard(seed):
    rng = np.random.default_rng(seed)
    chances = chances_for(rng.choice([2, 3, 4, 5], 30, p=[0.05, 0.1, 0.8, 0.05]))
    hinted = rng.integers(len(chances))
    bars = bars_of(chances * rng.uniform(0.3, 1, len(chances)), downbeat=CLICK_SECONDS[hinted])
    assert bars.places[hinted] == 0
    assert np.diff(barlines(bars)).min() > 1


@pytest.mark.parametrize(
    ("weights", "beat_count"),
    [([0.8, 0.25, 0.3, 0.25, 0.7], 0), ([0.9] * 4, 4), ([0.3] * 12, 12)],
    ids=["a chord struck and damped", "four clicks", "a faint pulse"],
)
def test_a_pulse_needs_beats_between_its_ends(weights, beat_count):
    strength = np.full(25 * len(weights), 0.01)
    strength[5::25] = weights
    evidence = BeatEvidence(strength, tempo_bpm=120)
    pulse = track_beats(cues_of(evidence, (0.1, len(weights) / 2 - 0.2)), find_stretches(evidence))
    assert len(pulse.seconds) == beat_count


@pytest.mark.parametrize(
    ("first", "other", "odd_bars"), [(0.7, 0.05, 0), (0.95, 0.02, 2)], ids=["in doubt", "clear"]
)
def test_barlines_that_move_and_move_back_must_be_clear(first, other, odd_bars):
    sure = chances_for([4] * 16)
    chances = [*sure, *chances_for([2] + [4] * 24 + [2], first, other), *sure]
    assert len(bars_of(chances).odd_ends) == odd_bars


@pytest.mark.parametrize(
    ("chances", "chance_of_half", "chance_of_triple", "flag"),
    [
        ([0.9, 0.02, 0.1, 0.02], 0, 0.3, None),
        ([0.9, 0.02, 0.1, 0.02], 0.5, 0.3, "--bpm 60"),
        ([0.32, 0.02, 0.3, 0.02], 0, 0.3, "--downbeat 2.00"),
        ([0.4], 0, 0.5, "--meter 3/4"),
    ],
    ids=["no doubt", "the level", "the barline", "the meter"],
)
def test_a_close_call_names_the_flag_for_the_other_reading(chances, chance_of_half, chance_of_triple, flag):
    frames = np.arange(50 * FRAME_RATE_HZ)
    beat = np.where((frames % 25 == 0) & (frames >= 50), 0.9, 0.01)
    tempo = np.zeros((100, len(TEMPO_CLASSES_BPM)))
    tempo[:, [np.abs(TEMPO_CLASSES_BPM - bpm).argmin() for bpm in (60, 120)]] = (
        chance_of_half,
        1 - chance_of_half,
    )
    downbeat, triple = (
        np.take(chances, (frames - 38) // 25, mode="wrap"),
        np.full(len(beat), chance_of_triple),
    )
    beats = BeatEvidence(beat, downbeat, tempo_bpm=120, tempo=tempo, triple=triple)
    analysis = grid.decode(evidence_of(beats, (0.8, 50)), Analysis(), AnalysisOptions())
    assert [warning.partition("use ")[2] for warning in analysis.warnings] == ([f"{flag}."] if flag else [])
