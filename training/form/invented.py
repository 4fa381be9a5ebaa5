"""Strophic forms that the charts hold few of: AABA, ABAC, AABB, the twelve-bar blues."""

import numpy as np

from leadline.music.analysis import SectionName as Name
from training.form.forms import CELLS, Form, Passage, Phrase, chord_profile

_PLANS = ("AABA", "AABA", "AABA", "AABB", "ABAB", "ABAC", "AB", "ABCA", "ABABCB")
_BLUES = (
    "C C C C F F C C G F C C",
    "C C C C F F C C G F C G",
    "C F C C F F C C G F C G",
    "C C C C F F C C G G C C",
    "C F C C F F C A D G C G",
)


def invented_form(donor: Form, rng: np.random.Generator) -> Form:
    """A plan filled with eight-bar stretches of the donor's harmony, or a blues."""
    if rng.random() < 0.3:
        quality = rng.choice(["7", "7", "maj", "min7"])
        roots = str(rng.choice(_BLUES)).split()
        cells = np.repeat([chord_profile(f"{root}:{quality}") for root in roots], CELLS, axis=0)
        lines = [Phrase(4, True, tune) for tune in rng.choice([list("aab"), list("aab"), list("abc")])]
        parts, plan = {"A": (cells, lines)}, "A" * rng.integers(2, 8)
    else:
        starts = np.cumsum([0, *(passage.bars for passage in donor.passages)])
        starts = rng.permutation(starts[starts <= starts[-1] - 8])
        parts = {}
        for letter, start in zip("ABC", np.resize(starts, 3) * CELLS, strict=True):
            halves = donor.chords[start : start + 8 * CELLS].reshape(2, -1, 2, 12)
            second = "a" if np.array_equal(*halves) else "b"
            parts[letter] = halves.reshape(-1, 2, 12), [Phrase(4, True, "a"), Phrase(4, True, second)]
        plan = str(rng.choice(_PLANS)) * rng.choice([1, 1, 2, 3])
    passages = [Passage(letter, Name.PART, parts[letter][1]) for letter in plan]
    chords = [parts[letter][0].copy() for letter in plan]
    for cells in chords[1:]:
        # First and second endings.
        if rng.random() < 0.3:
            cells[-CELLS:] = cells[0]
    if rng.random() < 0.3:
        bars = rng.choice([2, 4, 4])
        passages.insert(0, Passage("I", Name.INTRO, [Phrase(bars, False, "")]))
        chords.insert(0, chords[0][-bars * CELLS :])
    cells = np.concatenate(chords)
    return Form(donor.title, passages, np.full(len(cells) // CELLS, rng.uniform(1.3, 3.0)), cells)
