"""A musician's corrections, as pure functions on an Analysis.

A correction names its place in seconds, so it can be laid on the same recording's analysis under any other
tempo or meter. An edited song is therefore its hints and its list of corrections, and nothing else.
"""

from collections.abc import Sequence

from leadline.editing.corrections import (
    BeatCorrection,
    ChordCorrection,
    Correction,
    NoteCorrection,
    SectionCorrection,
    WordCorrection,
)
from leadline.editing.grid import move_beats
from leadline.editing.melody import correct_note
from leadline.editing.spans import correct_chord, correct_section
from leadline.editing.words import correct_word
from leadline.music.analysis import Analysis


def correct(analysis: Analysis, corrections: Sequence[Correction]) -> Analysis:
    """Beats move first, since the rest lies on them. The others apply in order."""
    analysis = move_beats(analysis, [one for one in corrections if isinstance(one, BeatCorrection)])
    for correction in corrections:
        match correction:
            case ChordCorrection():
                analysis = correct_chord(analysis, correction)
            case SectionCorrection():
                analysis = correct_section(analysis, correction)
            case NoteCorrection():
                analysis = correct_note(analysis, correction)
            case WordCorrection():
                analysis = correct_word(analysis, correction)
    return analysis
