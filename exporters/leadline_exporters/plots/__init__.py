"""PNG pictures of the signal and the evidence, with the analysis drawn over them."""

import io
import warnings

from matplotlib import style
from matplotlib.figure import Figure

from leadline.audio import AudioInput
from leadline.options import AnalysisOptions
from leadline.pipeline import beat_evidence
from leadline.result import Analysis
from leadline.signal import Signal
from leadline_exporters.options import ExportOptions
from leadline_exporters.plots import level, pitch, rhythm
from leadline_exporters.plots.canvas import STYLE, add_title


def render(
    analysis: Analysis, options: ExportOptions, audio: AudioInput | None, analysis_options: AnalysisOptions
) -> dict[str, bytes]:
    """Without the recording there is only a chromagram, of the analysis's notes."""
    # The user's own matplotlibrc must not change the bytes.
    with style.context(["default", STYLE]):
        if audio is None:
            figures = {"chromagram": pitch.note_chromagram(analysis)}
        else:
            signal = Signal(audio, analysis_options)
            spectra = pitch.PitchSpectra(signal)
            beat_strength = beat_evidence(signal).beat
            figures = {
                "waveform": level.waveform(signal),
                "spectrogram": pitch.spectrogram(spectra, analysis),
                "energy": level.energy(signal),
                "spectrum": level.loudest_spectrum(signal),
                "chromagram": pitch.chromagram(spectra, analysis),
                "onsets": rhythm.onsets(signal, beat_strength, analysis),
                "tempo": rhythm.tempo_scores(signal, beat_strength, analysis),
            }
        title = options.title or analysis.title
        return {f".{name}.png": _png(figure, title) for name, figure in figures.items()}


def _png(figure: Figure, title: str) -> bytes:
    add_title(figure, title)
    png = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that the fonts lack is drawn as a box; that is no cause for a message.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(png, format="png", metadata={"Software": "Leadline"})
    return png.getvalue()
