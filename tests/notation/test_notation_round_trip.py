"""The benchmark's own measuring: it must find a perfect copy perfect, and a wrong one wrong."""

from dataclasses import replace

from benchmarks.printed_page import read_export
from benchmarks.round_trip import compare, perfect_hearing
from benchmarks.small_band import perform
from leadline_exporters.notation import musicxml
from leadline_exporters.options import ExportOptions
from tests.notation.sheets import analysis_of, legato


def test_the_benchmark_scores_pitch_and_place():
    starts = [4 * bar + beat for bar in range(4) for beat in (0, 1, 1.5, 3)] + [16]
    tune = analysis_of(legato(starts), [(0, 8, "C"), (8, 8, "G7")])
    original = read_export(musicxml.render(tune, ExportOptions()))
    performance = perform(original, "Tune", 0.02)
    heard = perfect_hearing(performance)

    def score(**changes):
        result = compare("Tune", original, performance, replace(heard, **changes))
        return result.notes_f, result.chords_f, result.triads_f

    chords = analysis_of(chords=[(4, 8, "C"), (12, 8, "G")]).chords
    assert score(chords=chords) == (1, 0.5, 1)
    assert score(melody=tuple(replace(note, pitch=79) for note in heard.melody))[0] == 0
    assert (
        score(melody=tuple(replace(note, start_beats=note.start_beats + 1) for note in heard.melody))[0] < 0.6
    )
