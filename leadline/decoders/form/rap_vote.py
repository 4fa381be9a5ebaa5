"""Lets the sections of one letter settle whether their half-spoken lines are rap."""

from bisect import bisect_left
from dataclasses import replace
from statistics import fmean

from leadline.decoders.curves import smooth
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, Note, NoteSource

# With this share of its notes rapped, a part is rap wherever it is not clearly sung.
RAPPED_SHARE = 0.35
CLEARLY_SUNG_CHANCE = 0.03
LINE_FRAMES = 201


def vote_on_rap(evidence: Evidence, analysis: Analysis) -> tuple[Note, ...]:
    notes, voice = list(analysis.melody), evidence.melody
    if voice is None or voice.spoken is None or all(note.source != NoteSource.RAP for note in notes):
        return analysis.melody
    spoken = smooth(voice.spoken * voice.voicing, LINE_FRAMES) / (smooth(voice.voicing, LINE_FRAMES) + 1e-3)
    starts = [note.start_beats for note in notes]
    voiced: dict[str, list[int]] = {}
    for section in analysis.sections:
        inside = range(bisect_left(starts, section.start_beats), bisect_left(starts, section.end_beats))
        voiced.setdefault(section.letter, []).extend(
            index for index in inside if notes[index].source != NoteSource.INSTRUMENT
        )
    for indices in filter(None, voiced.values()):
        if fmean(notes[index].source == NoteSource.RAP for index in indices) > RAPPED_SHARE:
            for index in indices:
                frame = int((notes[index].start_seconds - evidence.start_seconds) * FRAME_RATE_HZ)
                if spoken.take(frame, mode="clip") > CLEARLY_SUNG_CHANCE:
                    notes[index] = replace(notes[index], source=NoteSource.RAP)
    return tuple(notes)
