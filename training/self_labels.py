"""Labels that a half-trained model makes for its own second stage, where its task is easy."""

from pathlib import Path

import numpy as np

from leadline.decoders.bars import find_bars
from leadline.decoders.beats import track_beats
from leadline.decoders.melody import part_notes
from leadline.evidence import FRAME_RATE_HZ, ChordEvidence, MelodyEvidence
from leadline.neural import runtime
from leadline.neural.beats import beat_evidence
from leadline.neural.features import pitch_features
from leadline.neural.pitch import VOICE
from leadline.options import AnalysisOptions
from leadline.spectra import Analyser
from training.data.beats import SELF_LABELLED
from training.data.melody import KARAOKE_ONSETS, karaoke_pitch
from training.data.recordings import corpus_files, for_training, samples_of
from training.data.songs import features_of_recording
from training.material import game_music_excerpts

EXCERPT_FRAMES = 2000
SURE_BEAT = 0.45
SURE_DOWNBEAT_MARGIN = 0.4


def label_karaoke_onsets(models: Path) -> None:
    """Note starts are plain in a voice alone, and can then be learnt from that voice in a mix."""
    runtime.MODEL_FOLDER = models
    KARAOKE_ONSETS.mkdir(exist_ok=True)
    analyser = Analyser()
    for path in for_training(corpus_files("karaoke", "*_voice")):
        out = runtime.run("melody", pitch_features(analyser(samples_of(path).astype(np.float32), 1)))
        curve, onset = karaoke_pitch(path), runtime.sigmoid(out["onset"][:, VOICE])
        evidence = MelodyEvidence(curve[:, None], np.ones((len(curve), 1)), np.sign(curve), onset)
        np.save(
            KARAOKE_ONSETS / path.stem,
            [note.start_frame / FRAME_RATE_HZ for note in part_notes(curve, evidence)],
        )


def label_steady_beats(models: Path) -> None:
    """Where clear beats fit one click throughout, the click is right also at the beats that were faint."""
    runtime.MODEL_FOLDER = models
    SELF_LABELLED.mkdir(exist_ok=True)
    recordings = game_music_excerpts() + corpus_files("pop-vocal") + corpus_files("karaoke", "*_backing")
    no_chords, no_hints = ChordEvidence(1, np.zeros((1, 12, 1))), AnalysisOptions()
    for path in for_training(recordings):
        whole = features_of_recording(path).beat
        for index, features in enumerate(np.array_split(whole, -(-len(whole) // (EXCERPT_FRAMES + 1)))):
            evidence = beat_evidence(features)
            pulse = track_beats(evidence, (0, len(features) / FRAME_RATE_HZ), no_hints, None)
            frames = np.round(pulse.seconds * FRAME_RATE_HZ).astype(int).clip(0, len(features) - 1)
            if not pulse.steady or len(frames) < 12 or evidence.beat[frames].mean() < SURE_BEAT:
                continue
            assert evidence.downbeat is not None
            labels = {"features": features, "beats": pulse.seconds}
            starts_bar = find_bars(pulse.seconds, evidence, no_chords, no_hints, None).places == 0
            chances = evidence.downbeat[frames]
            if chances[starts_bar].mean() - chances[~starts_bar].mean() > SURE_DOWNBEAT_MARGIN:
                labels["downbeats"] = pulse.seconds[starts_bar]
            np.savez(SELF_LABELLED / f"{path.stem}_{index}", allow_pickle=False, **labels)
