"""The waveform, the frames' energy, and the loudest frame's spectrum."""

import numpy as np
from matplotlib.figure import Figure

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.classic.framing import magnitude_blocks
from leadline.evidence.classic.spectral_peaks import (
    PASS_BAND_HZ,
    PEAK_COUNT,
    WINDOW_SAMPLES,
    band_pass,
    highest_peaks,
)
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ, frame_rms
from leadline.music.units import Floats, amplitude_to_db, midi_to_hz
from leadline_exporters.plots import canvas

_RANGE_DB = 70


def waveform(sound: Sound) -> Figure:
    figure = canvas.time_figure(canvas.span_of(sound), rows=2, height_inches=6)
    low_hz, high_hz = PASS_BAND_HZ
    curves = {
        "Waveform": sound.samples,
        f"After the band-pass filter, {low_hz:g} to {high_hz:g} Hz": band_pass(sound.samples),
    }
    for axes, (title, samples) in zip(figure.axes, curves.items(), strict=True):
        canvas.fill_extremes(axes, sound.recording.start_seconds, SAMPLE_RATE_HZ, samples)
        axes.set(title=title, ylabel="Amplitude")
    return figure


def energy(sound: Sound) -> Figure:
    figure = canvas.time_figure(canvas.span_of(sound))
    axes = figure.axes[0]
    levels_db = _frame_levels_db(sound)
    start_seconds = sound.recording.start_seconds + 0.5 / FRAME_RATE_HZ
    canvas.fill_extremes(axes, start_seconds, FRAME_RATE_HZ, levels_db)
    loudest_seconds = sound.recording.start_seconds + _loudest_seconds(sound)
    label = f"Loudest frame, at {loudest_seconds:.2f} s"
    axes.plot(loudest_seconds, levels_db.max(), "o", color=canvas.ORANGE, label=label, clip_on=False)
    axes.set(
        title=f"Energy of each {1000 / FRAME_RATE_HZ:g} ms frame",
        ylabel="RMS level (dBFS)",
        ylim=(max(levels_db.min(), levels_db.max() - _RANGE_DB) - 3, levels_db.max() + 3),
    )
    canvas.add_legend(axes)
    return figure


def loudest_spectrum(sound: Sound) -> Figure:
    figure = canvas.plain_figure()
    axes = figure.axes[0]
    centre = np.array([_loudest_seconds(sound)])
    frequencies_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SAMPLE_RATE_HZ)
    levels_db = amplitude_to_db(next(magnitude_blocks(sound.samples, centre, WINDOW_SAMPLES))[0])
    axes.plot(frequencies_hz, levels_db, color=canvas.BLUE, linewidth=1)
    peaks = highest_peaks(sound, sound.samples, centre, WINDOW_SAMPLES, PASS_BAND_HZ, PEAK_COUNT)
    for pitch in peaks.pitch[peaks.height > 0]:
        frequency_hz = float(midi_to_hz(pitch + sound.tuning_cents / 100))
        point = frequency_hz, float(levels_db[np.abs(frequencies_hz - frequency_hz).argmin()])
        axes.plot(*point, "o", color=canvas.ORANGE)
        label = f"{canvas.note_name(round(pitch))}\n{frequency_hz:.0f} Hz"
        axes.annotate(label, point, (0, 7), textcoords="offset points", ha="center", fontsize=9)
    axes.set(
        title=f"Spectrum of the loudest frame, at {sound.recording.start_seconds + centre[0]:.2f} s",
        xscale="log",
        xlabel="Frequency (Hz)",
        xlim=(PASS_BAND_HZ[0], SAMPLE_RATE_HZ / 2),
        ylabel="Level (dBFS)",
        ylim=(levels_db.max() - _RANGE_DB, levels_db.max() + 12),
    )
    ticks_hz = (20, 50, 100, 200, 500, 1000, 2000, 5000)
    axes.set_xticks(ticks_hz, map(str, ticks_hz))
    return figure


def _frame_levels_db(sound: Sound) -> Floats:
    """The last frame, which is always empty, is left out unless it is the only one."""
    return amplitude_to_db(frame_rms(sound.samples)[: max(1, sound.frame_count - 1)])


def _loudest_seconds(sound: Sound) -> float:
    """The frame's middle, from the start of the samples."""
    return (int(_frame_levels_db(sound).argmax()) + 0.5) / FRAME_RATE_HZ
