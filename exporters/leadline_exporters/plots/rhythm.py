"""The onset curve with the beats, and the score of each tempo."""

import numpy as np
from matplotlib.figure import Figure

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.classic import autocorrelation, period_multiplier
from leadline.evidence.sound import Sound
from leadline.music.analysis import Analysis
from leadline.music.units import Floats
from leadline.options import FASTEST_BPM, SLOWEST_BPM, TempoMethod
from leadline_exporters.plots import canvas

_OWN_SCORES = {
    TempoMethod.AUTOCORRELATION: autocorrelation.tempo_scores,
    TempoMethod.PERIOD_MULTIPLIER: period_multiplier.tempo_scores,
}


def onsets(sound: Sound, method: TempoMethod, beat_strength: Floats, analysis: Analysis) -> Figure:
    """`beat_strength` is the chosen method's evidence, which for `autocorrelation` is the onset curve."""
    curves = {"Onset curve with beats": beat_strength}
    if method != TempoMethod.AUTOCORRELATION:
        curves["Onset curve with beats"] = autocorrelation.beat_evidence(sound).beat
        curves[f"Evidence for beats ({method})"] = beat_strength
    figure = canvas.time_figure(canvas.span_of(sound), rows=len(curves), height_inches=2 + 2 * len(curves))
    for axes, (title, curve) in zip(figure.axes, curves.items(), strict=True):
        for is_downbeat, label, width in ((False, "Beats", 0.5), (True, "Downbeats", 1.5)):
            seconds = [beat.time_seconds for beat in analysis.beats if (beat.beat_in_bar == 1) == is_downbeat]
            axes.vlines(seconds, 0, 1.1, canvas.ORANGE, linewidth=width, label=label, zorder=0)
        canvas.fill_extremes(axes, sound.recording.start_seconds, FRAME_RATE_HZ, curve)
        axes.set(title=title, ylabel="Strength", ylim=(0, 1.1))
    canvas.add_legend(figure.axes[0])
    return figure


def tempo_scores(sound: Sound, method: TempoMethod, beat_strength: Floats, analysis: Analysis) -> Figure:
    tempi_bpm, scores = _OWN_SCORES[method](sound) if method in _OWN_SCORES else _repeats(beat_strength)
    figure = canvas.plain_figure()
    axes = figure.axes[0]
    axes.plot(tempi_bpm, scores / max(scores.max(), 1e-12), color=canvas.BLUE, label="Score")
    marks = (analysis.tempo_bpm, "Tempo", "-"), (analysis.alternative_tempo_bpm, "Alternative", "--")
    for bpm, name, line in marks:
        if bpm:
            axes.axvline(bpm, color=canvas.ORANGE, linestyle=line, label=f"{name}, {bpm:.2f} BPM", zorder=0)
    axes.set(
        title=f"Tempo scores ({method})",
        xlabel="Tempo (BPM)",
        xlim=(SLOWEST_BPM, FASTEST_BPM),
        ylabel="Share of the highest",
    )
    canvas.add_legend(axes)
    return figure


def _repeats(curve: Floats) -> tuple[Floats, Floats]:
    """Tempi, and how well the curve repeats at each: for a method that scores no tempi itself."""
    by_lag = np.fft.irfft(np.abs(np.fft.rfft(curve - curve.mean(), 2 * len(curve))) ** 2)[: len(curve)]
    tempi_bpm = np.linspace(SLOWEST_BPM, FASTEST_BPM, 2001)
    return tempi_bpm, np.interp(60 * FRAME_RATE_HZ / tempi_bpm, np.arange(len(by_lag)), by_lag, right=0)
