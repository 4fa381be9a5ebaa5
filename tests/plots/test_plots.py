import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from leadline.audio import AudioInput
from leadline.evidence.sound import read_sound
from leadline.music.analysis import Analysis
from leadline.options import AnalysisOptions
from leadline_exporters import ExportOptions, export
from leadline_exporters.plots import level, pitch, rhythm
from tests.page.known import known_analysis
from tests.synth import SAMPLE_RATE_HZ, Song, tone

NAMES = {"waveform", "spectrogram", "energy", "spectrum", "chromagram", "onsets", "tempo"}
CLASSIC = AnalysisOptions(tempo_method="autocorrelation")
SONG = Song(chords=("C", "Ebm", "F", "G"), tempo_bpm=132)


def sound_of(samples, **options):
    return read_sound(AudioInput(samples, sample_rate_hz=SAMPLE_RATE_HZ), **options)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("is_silent", [False, True])
def test_seven_pictures_whatever_the_title(is_silent):
    samples = np.zeros(3000, np.float32) if is_silent else SONG.samples
    analysis = Analysis() if is_silent else known_analysis(SONG)
    audio = AudioInput(samples, sample_rate_hz=SAMPLE_RATE_HZ)
    options = ExportOptions(title="$\\frac{$ 歌 \N{GUITAR}\x00")
    files = export(analysis, "plots", options, audio=audio, analysis_options=CLASSIC)
    assert set(files) == {f".{name}.png" for name in NAMES}
    assert {Image.open(io.BytesIO(png)).width for png in files.values()} == {1200}


def test_without_the_recording_there_is_one_picture_and_always_the_same():
    files = export(known_analysis(SONG), "plots")
    assert list(files) == [".chromagram.png"]
    assert export(known_analysis(SONG), "plots") == files


def test_the_filter_takes_a_high_tone_out_of_the_waveform():
    axes = level.waveform(sound_of(tone(112, 2.0, partials=1))).axes
    before, after = (one.collections[0].get_paths()[0].vertices[:, 1].std() for one in axes)
    assert after < before / 20


def test_the_spectrum_is_the_loudest_frames_on_the_files_clock():
    notes = [0.1 * tone(60, 1.0), 0.1 * tone(62, 1.0), tone(69, 1.0, partials=1)]
    axes = level.loudest_spectrum(sound_of(np.concatenate(notes), start_seconds=0.5)).axes[0]
    assert "at 2.0" in axes.get_title()
    assert axes.texts[0].get_text() == "A4\n440 Hz"


def test_the_chromagram_shows_each_chords_tones_under_its_name():
    spectra = pitch.PitchSpectra(sound_of(SONG.samples))
    axes = pitch.chromagram(spectra, known_analysis(SONG)).axes[0]
    assert [text.get_text() for text in axes.texts] == list(SONG.chords)
    middle = round(axes.texts[1].get_position()[0] * 50)
    assert set(np.argsort(axes.images[0].get_array()[:, middle - 30 : middle + 30].mean(axis=1))[-3:]) == {
        3,
        6,
        10,
    }


def test_the_melody_is_drawn_on_its_ridge_of_the_spectrogram():
    solo = Song(chords=("C",), chord_level=0, bass_level=0, drum_level=0)
    axes = pitch.spectrogram(pitch.PitchSpectra(sound_of(solo.samples)), known_analysis(solo)).axes[0]
    levels, (*_, bottom, top) = axes.images[0].get_array(), axes.images[0].get_extent()
    for start, _, note in solo.melody_notes:
        frame = round((start + 0.2) * 50)
        ridge = bottom + (levels[:, frame].argmax() + 0.5) / len(levels) * (top - bottom)
        assert (ridge, axes.lines[0].get_ydata()[frame]) == pytest.approx((note, note), abs=0.2)


@pytest.mark.parametrize("method", ["neural", "autocorrelation", "period-multiplier"])
def test_the_tempo_scores_peak_at_the_tempo(method):
    sound = sound_of(SONG.samples)
    strength = np.zeros(sound.frame_count)
    strength[np.round(SONG.beat_seconds * 50).astype(int)] = 1
    bpm, scores = (
        rhythm.tempo_scores(sound, method, strength, known_analysis(SONG)).axes[0].lines[0].get_data()
    )
    assert bpm[np.argmax(scores * ((bpm > 90) & (bpm < 180)))] == pytest.approx(132, abs=2)


def test_no_other_format_loads_matplotlib():
    code = """
import sys
from leadline.music.analysis import Analysis
from leadline_exporters import export
export(Analysis(), "html")
print("matplotlib" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
