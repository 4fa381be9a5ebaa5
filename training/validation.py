"""Writes the held-out part of the training data as a labelled corpus, on which settings are chosen.

python -m benchmarks.accuracy --reference "$(python -m training.validation)"
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile

from leadline.decoders.harmony.key import KEYS
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.theory import CHORD_SHAPES, HARTE_DEGREES, QUALITIES, spell
from leadline.music.units import Floats, Ints, midi_to_hz
from training.data.recordings import corpus_files, held_out, samples_of
from training.data.songs import mix_down
from training.render.clips import Clip, rendered_clips
from training.scores.score import Harmony
from training.teachers import chord_labels
from training.workspace import cache_folder

REAL_GROUPS = ("songs", "classical", "single-chords", "singing", "pop-vocal", "piano")
RENDERED_GROUPS = {
    "piano-pop": "pop_piano",
    "band": "band",
    "heavy": "heavy_band",
    "salon": "salon",
    "polka": "polka_band",
    "slow": "slow_band",
    "fast": "fast_band",
    "amplified": "amplified_band",
    "ensemble": "chamber",
}
CLIPS_PER_GROUP = 90


def write_validation_corpus() -> Path:
    for group in REAL_GROUPS:
        for path in filter(held_out, corpus_files(group)):
            for sibling in path.parent.glob(f"{path.stem}.*"):
                shutil.copyfile(sibling, _stem(group, sibling.name))
            if group == "songs":
                shutil.copyfile(chord_labels(path), f"{_stem(group, path.stem)}.chords.lab")
    for backing in list(filter(held_out, corpus_files("karaoke", "*_backing")))[:CLIPS_PER_GROUP]:
        voice = backing.with_name(backing.name.replace("_backing", "_voice"))
        _write_audio(_stem("karaoke", voice.stem), samples_of(voice) + samples_of(backing))
        shutil.copyfile(voice.with_suffix(".f0"), f"{_stem('karaoke', voice.stem)}.f0")
    for group, ensemble in RENDERED_GROUPS.items():
        for clip in [clip for clip in rendered_clips(ensemble) if clip.held_out][:CLIPS_PER_GROUP]:
            _write_clip(_stem(group, clip.path.stem), clip)
    return cache_folder("validation")


def _stem(group: str, name: str) -> Path:
    return cache_folder(f"validation/{group}") / name


def _write_audio(stem: Path, samples: Floats) -> None:
    soundfile.write(
        f"{stem}.flac", samples.astype(np.float32) * (0.9 / np.abs(samples).max()), SAMPLE_RATE_HZ
    )


def _write_rows(stem: Path, kind: str, rows: Iterable[Iterable[object]]) -> None:
    Path(f"{stem}.{kind}").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def _write_clip(stem: Path, clip: Clip) -> None:
    _write_audio(stem, clip.stems.sum(axis=0) if clip.ensemble == "band" else mix_down(clip))
    if clip.downbeats is not None and len(clip.downbeats) > 2 and clip.beats[-1] > 10:
        _write_rows(stem, "beats", zip(clip.beats, _places(clip.beats, clip.downbeats), strict=True))
        _write_rows(stem, "bpm", [[60 / np.diff(clip.beats).mean()]])
    if clip.ensemble == "chamber":
        _write_rows(stem, "notes.lab", clip.notes("lead", "comp", "bass")[:, :3])
        return
    _write_rows(
        stem, "chords.lab", [(c.start, c.end, harte_label(c)) for c in clip.chords if c.end > c.start >= 0]
    )
    if len(clip.keys) == 1:
        _write_rows(stem, "key", [[KEYS[clip.keys[0][1]]]])
    if clip.lead_pitch is not None and clip.lead_pitch.any():
        frequencies_hz = np.where(clip.lead_pitch > 0, midi_to_hz(clip.lead_pitch), 0)
        _write_rows(stem, "f0", [(frame / FRAME_RATE_HZ, hz) for frame, hz in enumerate(frequencies_hz)])
        _write_rows(stem, "melody.lab", clip.notes("lead")[:, :3])


def _places(beats: Floats, downbeats: Floats) -> Ints:
    """From 1. A pickup counts up to a bar as long as the first."""
    firsts = np.searchsorted(beats, downbeats)
    bar_starts = np.array([2 * firsts[0] - firsts[1], *firsts])
    return np.asarray(np.arange(len(beats)) - bar_starts[np.searchsorted(downbeats, beats, "right")] + 1)


def harte_label(chord: Harmony) -> str:
    if chord.quality < 0:
        return "X"
    quality = CHORD_SHAPES[QUALITIES[chord.quality]].harte
    return (
        f"{spell(chord.root, flattest_fifths=-3)}:{quality}/{HARTE_DEGREES[(chord.bass - chord.root) % 12]}"
    )


if __name__ == "__main__":
    print(write_validation_corpus())
