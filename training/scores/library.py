"""Every usable score, by collection, parsed once."""

import functools
import importlib.util
import pickle
import re
import warnings
from pathlib import Path

from training.material import free_midi_files, symbolic_folder
from training.scores.midi import read_arrangement, read_pop909
from training.scores.musicxml import read_musicxml
from training.scores.score import Score
from training.workspace import cache_folder, whole_file


@functools.cache
def collection(name: str) -> list[Score]:
    """`pop909`, `lead-sheets`, `arrangements`, `chorales` or `quartets`."""
    path = cache_folder("scores") / f"{name}.pickle"
    if not path.exists():
        with warnings.catch_warnings(action="ignore"), whole_file(path) as scratch:
            scratch.write_bytes(pickle.dumps([s for s in _read(name) if s and len(s.barlines) > 8]))
    return list(pickle.loads(path.read_bytes()))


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
