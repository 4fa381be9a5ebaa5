"""Fits the judges, which are small networks: `python -m training.judges [NAME ...] [--install]`.

Each but `hands` reads the models and the judges before it, so refit it when they change.
"""

import argparse

import numpy as np
import torch

from leadline.decoders import judging
from leadline.decoders.grid.meters import BEATS_IN_BAR_WEIGHTS
from leadline.decoders.grid.regrouping import EIGHTHS_IN_BEAT_WEIGHTS
from leadline.decoders.grid.uneven import EIGHTHS_IN_BAR_WEIGHTS
from leadline.decoders.melody.joining import JOINER_WEIGHTS
from leadline.decoders.melody.naming import NAMER_WEIGHTS
from leadline.decoders.melody.voicing import VOICER_WEIGHTS
from leadline.decoders.notes.damping import DAMPER_WEIGHTS
from leadline.decoders.notes.sifting import SIFTER_WEIGHTS
from leadline.music.analysis import NoteSource
from leadline_exporters.notation.hands import HANDS_WEIGHTS
from training.judges.hands import fit_hands
from training.judges.joiner import fit_instrument_joiner, fit_voice_joiner
from training.judges.meters import fit_beats_in_bar, fit_eighths_in_bar, fit_eighths_in_beat
from training.judges.namer import fit_namer
from training.judges.sifter import fit_damper, fit_sifter
from training.judges.voicer import fit_voicer
from training.workspace import cache_folder

JUDGES = {
    "sifter": (SIFTER_WEIGHTS, fit_sifter),
    "damper": (DAMPER_WEIGHTS, fit_damper),
    "voicer": (VOICER_WEIGHTS, fit_voicer),
    "voice-joiner": (JOINER_WEIGHTS[NoteSource.VOICE], fit_voice_joiner),
    "instrument-joiner": (JOINER_WEIGHTS[NoteSource.INSTRUMENT], fit_instrument_joiner),
    "namer": (NAMER_WEIGHTS, fit_namer),
    "hands": (HANDS_WEIGHTS, fit_hands),
    "beats-in-bar": (BEATS_IN_BAR_WEIGHTS, fit_beats_in_bar),
    "eighths-in-bar": (EIGHTHS_IN_BAR_WEIGHTS, fit_eighths_in_bar),
    "eighths-in-beat": (EIGHTHS_IN_BEAT_WEIGHTS, fit_eighths_in_beat),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=JUDGES, help=f"of {', '.join(JUDGES)}; by default all")
    parser.add_argument("--install", action="store_true", help="replace the weights that ship")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - JUDGES.keys():
        parser.error(f"there is no {unknown.pop()}")
    torch.set_num_threads(1)
    for name in arguments.names:
        shipped, fit = JUDGES[name]
        target = shipped if arguments.install else cache_folder("runs") / shipped.name
        np.savez(target, allow_pickle=False, **fit())
        judging.weights_of.cache_clear()
        print(target)


if __name__ == "__main__":
    main()
