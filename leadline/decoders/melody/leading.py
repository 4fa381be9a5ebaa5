"""Follows the lead from passage to passage, into one curve and one line of notes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leadline.decoders.melody import passages
from leadline.decoders.melody.instruments import lone_line
from leadline.decoders.melody.parting import part_notes
from leadline.decoders.melody.rap import is_rapped
from leadline.decoders.melody.tracing import VOICED, clear_frames, trace_pitch
from leadline.decoders.notes.tracking import HeardNote
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.pitch import MelodyEvidence
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, NoteSource
from leadline.music.units import Bools, Floats
from leadline.options import MelodyLine

# In a song, an instrument's phrase is a hook or a solo only if it is this long and this sure. Else it is
# the top of the accompaniment.
PHRASE_GAP_FRAMES = 60
HOOK_NOTES, HOOK_FRAMES, HOOK_CONFIDENCE = 5, 100, 0.75
# Elsewhere, so is a phrase of a note or two that lies this far from the rest of a long tune.
STRAY_NOTES, STRAY_SEMITONES = 2, 15
# Where instruments have the tune throughout, a sure note may leap further.
STRAY_SEMITONES_IN_A_TUNE = 25
# A sung note this short, between two of one pitch with no breath, is that pitch if it is an octave from it.
SLIP_FRAMES, JOINED_FRAMES = 30, 3
# A recording is a song if a voice has this share of its tune, or this long.
SUNG_SHARE, SUNG_FRAMES = 0.25, 20 * FRAME_RATE_HZ


class Tune(NamedTuple):
    line: MelodyEvidence
    curve: Floats
    notes: list[HeardNote]
    """Each with its source, if the evidence tells them apart, at the pitch nearest to its curve."""


def find_tune(evidence: Evidence, analysis: Analysis, wanted: MelodyLine) -> Tune:
    voice = evidence.melody
    assert voice is not None
    if voice.lead is None:
        curve = trace_pitch(voice)
        return Tune(voice, curve, part_notes(curve, voice))
    is_spoken = passages.spoken_frames(voice, evidence.talk)
    beat_frames = (
        np.array([beat.time_seconds for beat in analysis.beats]) - evidence.start_seconds
    ) * FRAME_RATE_HZ
    no_music = np.zeros_like(is_spoken) if evidence.talk is None else evidence.talk > 0.5
    is_rap = passages.half_spoken_frames(voice) & ~no_music
    is_rap &= is_rapped(voice, is_rap, beat_frames)
    voice = passages.without_talk(voice, is_spoken & ~is_rap)
    is_played = passages.played_frames(voice) & ~is_rap
    line = passages.joined(voice, is_played)
    is_song = _is_song(line, is_played)
    if evidence.notes and (lone := lone_line(line, evidence.notes, ~no_music & ~is_spoken)):
        line, is_played, is_song = lone, np.ones_like(is_played), False
    is_silent = no_music & (is_spoken | is_played) | is_played & (wanted == MelodyLine.VOICE)
    line = replace(line, voicing=line.voicing * ~is_silent)
    curve, notes = trace_pitch(line, clear_frames(line)), []
    for note in part_notes(curve, line):
        middle = int((note.start_frame + note.end_frame) / 2)
        sung = NoteSource.RAP if is_rap[middle] else NoteSource.VOICE
        notes.append(note._replace(source=NoteSource.INSTRUMENT if is_played[middle] else sung))
    tune = _without_stray_phrases(Tune(line, curve, notes), is_song=is_song)
    return _without_stray_leaps(tune, is_song=is_song)


def _is_song(line: MelodyEvidence, is_played: Bools) -> bool:
    sounding = line.voicing > VOICED
    return bool(np.sum(sounding & ~is_played) > min(SUNG_SHARE * sounding.sum(), SUNG_FRAMES))


def _without_stray_phrases(tune: Tune, *, is_song: bool) -> Tune:
    phrases: list[list[HeardNote]] = []
    for note in tune.notes:
        last = phrases[-1][-1] if phrases else None
        if (
            last is None
            or last.source != note.source
            or note.start_frame - last.end_frame > PHRASE_GAP_FRAMES
        ):
            phrases.append([])
        phrases[-1].append(note)
    curve, notes = tune.curve.copy(), []
    middle = float(np.median([note.pitch for note in tune.notes] or [0]))
    for phrase in phrases:
        is_far = len(phrase) <= STRAY_NOTES and all(abs(n.pitch - middle) > STRAY_SEMITONES for n in phrase)
        is_stray = not _is_hook(phrase) if is_song else is_far and len(tune.notes) > 10 * STRAY_NOTES
        if phrase[0].source != NoteSource.INSTRUMENT or not is_stray:
            notes += phrase
        else:
            curve[int(phrase[0].start_frame) : int(phrase[-1].end_frame) + 1] = 0
    return Tune(tune.line, curve, notes)


def _without_stray_leaps(tune: Tune, *, is_song: bool) -> Tune:
    """A note far from all around it is another player's, or was heard in the wrong octave."""
    curve, notes = tune.curve.copy(), list(tune.notes[:1])
    # The last note has only the one before it to go by.
    afters = [*tune.notes[2:], *tune.notes[-2:-1]]
    for before, note, after in zip(tune.notes, tune.notes[1:], afters, strict=False):
        is_sure = not is_song and note.confidence > HOOK_CONFIDENCE
        stray_semitones = STRAY_SEMITONES_IN_A_TUNE if is_sure else STRAY_SEMITONES
        leaps = note.sounded_pitch - before.sounded_pitch, note.sounded_pitch - after.sounded_pitch
        gap_frames = max(note.start_frame - before.end_frame, after.start_frame - note.end_frame)
        is_between = (
            after is not before
            and gap_frames < JOINED_FRAMES
            and note.end_frame - note.start_frame < SLIP_FRAMES
        )
        frames = slice(max(round(note.start_frame), 0), round(note.end_frame) + 1)
        if note.source == NoteSource.INSTRUMENT and min(map(abs, leaps)) > stray_semitones:
            curve[frames] = 0
            continue
        octaves = round(leaps[0] / 12)
        if (
            note.source == NoteSource.VOICE
            and is_between
            and all(abs(one - 12 * octaves) < 1 for one in leaps)
        ):
            note = note._replace(
                pitch=note.pitch - 12 * octaves, sounded_pitch=note.sounded_pitch - 12 * octaves
            )
            is_off = np.abs(curve[frames] - note.sounded_pitch - 12 * octaves) < 6
            curve[frames] -= 12 * octaves * is_off
        notes.append(note)
    return Tune(tune.line, curve, notes)


def _is_hook(phrase: list[HeardNote]) -> bool:
    frames = [note.end_frame - note.start_frame for note in phrase]
    confidence = np.average([note.confidence for note in phrase], weights=frames)
    return bool(len(phrase) >= HOOK_NOTES and sum(frames) >= HOOK_FRAMES and confidence > HOOK_CONFIDENCE)
