"""Labels that a half-trained model makes for its own second stage, where its task is easy."""

import pickle
from pathlib import Path

import numpy as np

from leadline.decoders.melody.tracing import part_notes
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.neural import runtime
from leadline.evidence.neural.beats import beat_evidence
from leadline.evidence.neural.features import pitch_features
from leadline.evidence.neural.pitch import VOICE
from leadline.evidence.pitch import MelodyEvidence
from leadline.evidence.spectra import MEL_COUNT, Analyser
from training.clicks import label_click
from training.data.beats import CLICK_LABELS, recordings_with_clicks
from training.data.effects import to_magnitudes
from training.data.melody import KARAOKE_ONSETS, karaoke_pitch
from training.data.recordings import corpus_files, for_training, samples_of
from training.data.songs import features_of_recording

# Against the loud passages.
FIRST_SOUND = 0.03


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


def label_clicks(models: Path) -> None:
    runtime.MODEL_FOLDER = models
    CLICK_LABELS.mkdir(exist_ok=True)
    for path in for_training(recordings_with_clicks()):
        features = features_of_recording(path).beat
        levels = to_magnitudes(features[:, :MEL_COUNT]).sum(axis=1)
        first_sound_frame = int(np.argmax(levels > FIRST_SOUND * np.percentile(levels, 85)))
        if labels := label_click(beat_evidence(features), first_sound_frame):
            (CLICK_LABELS / f"{path.stem}.pickle").write_bytes(pickle.dumps(labels))
