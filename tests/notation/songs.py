"""Builds whole songs from a form such as `Intro V C V C B C`, and has other programs unfold them."""

import os
import random
import subprocess
from dataclasses import replace

import mido

from leadline.music.analysis import Section, SectionName, Syllable, Word
from tests.notation.sheets import analysis_of

NAMES = {"I": "intro", "V": "verse", "C": "chorus", "B": "bridge", "S": "instrumental", "O": "outro"}
RHYTHMS = ((0, 1, 2, 3), (0, 1.5, 2), (0, 0.5, 1, 2), (0, 2, 3), (0, 1, 1.5, 2, 3))
SCALE = (60, 62, 64, 65, 67, 69, 71, 72, 74)


def song_of(form, *, seed=0, lengths=None, slips=0.0, **fields):
    """Each letter has its own tune and chords, and `V'` ends otherwise than `V`. I and O have no tune.

    `slips` is the share of notes that are sung at another pitch each time.
    """
    chance, parts = random.Random(seed), {}
    melody, chords, sections, start = [], [], [], 0

    def new_bar(letter):
        rhythm = () if letter in "IO" else chance.choice(RHYTHMS)
        notes = [
            (at, end - at, chance.choice(SCALE)) for at, end in zip(rhythm, (*rhythm[1:], 4), strict=False)
        ]
        return notes, chance.choice(("C", "Dm", "Em", "F", "G", "Am"))

    for part in form.split():
        letter = part[0]
        count = (lengths or {}).get(letter, 4 if letter in "IO" else 8)
        bars = parts.setdefault(letter, [new_bar(letter) for _ in range(count)])
        bars = parts.setdefault(part, [*bars[:-2], new_bar(letter), new_bar(letter)])
        sections.append((start, start + 4 * count, letter))
        for notes, chord in bars:
            for at, length, pitch in notes:
                melody.append(
                    (start + at, length - 0.05, chance.choice(SCALE) if chance.random() < slips else pitch)
                )
            chords.append((start, 4, chord))
            start += 4
    return with_sections(analysis_of(melody, chords, bars=[4] * (start // 4), **fields), sections)


def random_song(seed):
    chance = random.Random(seed)
    parts = chance.choices(("V", "V", "V'", "C", "C", "C'", "B", "S"), k=chance.randint(3, 6))
    form = " ".join(["I"] * chance.randrange(2) + parts + ["O"] * chance.randrange(3))
    lengths = {letter: chance.choice((4, 4, 5, 8)) for letter in "VCBS"}
    return song_of(form, seed=seed, lengths=lengths, slips=chance.choice((0, 0.05, 0.3)))


def with_sections(analysis, rows):
    seconds = 60 / analysis.tempo_bpm
    sections = (
        Section(start * seconds, end * seconds, start, end, letter, SectionName(NAMES.get(letter, "part")))
        for start, end, letter in rows
    )
    return replace(analysis, sections=tuple(sections))


def with_words(analysis, *lines):
    """A line is (the beat from which it is sung, its text). `-` parts syllables and `_` holds one a note."""
    words = []
    for number, (beats, text) in enumerate(lines, 1):
        notes = (note for note in analysis.melody if note.start_beats >= beats)
        for typed in text.split():
            syllables, sung = [], []
            for piece in typed.split("-"):
                own = [next(notes) for _ in range(1 + piece.count("_"))]
                syllables.append(Syllable(piece.strip("_"), own[0].start_seconds, own[-1].end_seconds))
                sung += own
            span = sung[0].start_seconds, sung[-1].end_seconds, sung[0].start_beats, sung[-1].end_beats
            words.append(Word(*span, "".join(one.text for one in syllables), number, 1.0, tuple(syllables)))
    return replace(analysis, words=tuple(words))


def run_musescore(program, folder, *arguments):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    run = subprocess.run(
        [program, *arguments], cwd=folder, env=environment, capture_output=True, text=True, check=True
    )
    assert "not a valid MusicXML" not in run.stderr
    assert "Error at line" not in run.stderr


def played_notes(path):
    """(bar, quarters into it, pitch) for each note of a MIDI file in 4/4, but the silent slashes."""
    midi, notes = mido.MidiFile(path), set()
    tick = 0
    for message in mido.merge_tracks(midi.tracks):
        tick += message.time
        if message.type == "note_on" and message.velocity > 1:
            notes.add((*divmod(tick / midi.ticks_per_beat, 4), message.note))
    return notes
