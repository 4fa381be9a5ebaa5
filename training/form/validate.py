"""Scores the form decoder on held-out forms: `python -m training.form.validate`."""

import numpy as np
from numpy.typing import NDArray

from leadline.decoders.form.sections import Span, find_sections
from leadline.decoders.form.structure import NAMES, UNSUNG, hear_structure
from leadline.music.analysis import SectionName as Name
from training.form.examples import UNKNOWN, Answers, perform
from training.form.forms import forms
from training.form.invented import invented_form

# Names are told apart as far as the corpus's scorer does.
_KINDS = np.array(
    [
        NAMES.index(Name.VERSE if name == Name.PRE_CHORUS else UNSUNG[0] if name in UNSUNG else name)
        for name in NAMES
    ]
)


def figures(spans: list[Span], answers: Answers) -> dict[str, float]:
    """F-measures of the starts, to the bar, and of the pairs of bars with one letter; and the names right."""
    lengths = [span.end - span.first for span in spans]
    letters = np.repeat([span.group for span in spans], lengths)
    names = np.repeat([NAMES.index(span.name) for span in spans], lengths)
    starts = np.isin(np.arange(len(letters)), [span.first for span in spans])
    is_named = ~np.isin(answers.names, (UNKNOWN, NAMES.index(Name.PART)))
    return {
        "starts": _f_measure(starts[1:], answers.starts[1:] == 1),
        "letters": _f_measure(letters[:, None] == letters, answers.letters[:, None] == answers.letters),
        "names": float(np.mean(_KINDS[names] == _KINDS[answers.names])) if is_named.all() else np.nan,
    }


def _f_measure(found: NDArray[np.bool], true: NDArray[np.bool]) -> float:
    return float(2 * (found & true).sum() / max(found.sum() + true.sum(), 1))


def main() -> None:
    rng, billboard = np.random.default_rng(1), forms("billboard", held_out=True)
    for name, songs in ("Billboard", billboard), ("invented", [invented_form(one, rng) for one in billboard]):
        played = (perform(form, rng) for form in songs)
        rows = [
            figures(find_sections(hear_structure(bars), bars.seconds), answers) for bars, answers in played
        ]
        columns = {key: [row[key] for row in rows if not np.isnan(row[key])] for key in rows[0]}
        print(name, len(rows), *(f"{key} {np.mean(values):.3f}" for key, values in columns.items() if values))


if __name__ == "__main__":
    main()
