"""Every usable score, by collection, parsed once."""

import functools
import importlib.util
import re
import warnings
from pathlib import Path

from training.material import free_midi_files, symbolic_folder
from training.scores.midi import read_arrangement, read_pop909
from training.scores.musicxml import read_musicxml
from training.scores.score import Score
from training.workspace import cache_folder, pickled


@functools.cache
def collection(name: str) -> list[Score]:
    """`pop909`, `lead-sheets`, `arrangements`, `chorales` or `quartets`."""
    path = cache_folder("scores") / f"{name}.pickle"
    with warnings.catch_warnings(action="ignore"):
        return pickled(path, lambda: [score for score in _read(name) if score and len(score.barlines) > 8])


def _read(name: str) -> list[Score | None]:
    if name == "pop909":
        return [read_pop909(folder.name) for folder in sorted(symbolic_folder(name).iterdir())]
    if name == "lead-sheets":
        return [read_musicxml(path) for path in sorted(symbolic_folder(name).glob("*.mxl"))]
    if name == "arrangements":
        return [read_arrangement(path) for path in free_midi_files()]
    music21 = importlib.util.find_spec("music21")
    assert music21 and music21.origin
    corpus = Path(music21.origin).parent / "corpus"
    if name == "chorales":
        # Only those from cantatas: the Bach10 test recordings are of the separate chorales, BWV 250 to 438.
        paths = [p for p in corpus.glob("bach/bwv*.mxl") if int(re.findall(r"\d+", p.name)[0]) < 200]
    else:
        composers = ("haydn", "mozart", "beethoven", "schumann_robert", "schumann_clara", "handel", "weber")
        paths = [path for composer in composers for path in (corpus / composer).rglob("*.mxl")]
    return [read_musicxml(path) for path in sorted(paths)]
