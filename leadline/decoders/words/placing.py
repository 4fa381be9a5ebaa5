"""From the lyrics' text to the Analysis's words."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from leadline.decoders.clock import Clock
from leadline.decoders.words.aligning import HeardLine, Spelt, align
from leadline.decoders.words.counting import as_counted, score_notes
from leadline.decoders.words.headings import Stanza, name_sections
from leadline.decoders.words.scores import Scores, score_frames
from leadline.decoders.words.singing import Timing, fit_melody, spans_on_notes
from leadline.evidence.neural.words import sound_evidence
from leadline.evidence.records import Evidence
from leadline.evidence.words import SoundEvidence
from leadline.lyrics.files import AUTO
from leadline.lyrics.languages import find_language
from leadline.lyrics.reading import read_lines
from leadline.lyrics.records import Line
from leadline.lyrics.sounds import CONSONANTS
from leadline.lyrics.syllables import Sung, split_word
from leadline.music.analysis import Analysis, Syllable, Word
from leadline.options import AnalysisOptions

WARNINGS = NO_LYRICS, NO_WORDS, MISFIT, NO_VOICE, UNHEARD = (
    "Found no lyrics beside the audio or in its tags.",
    "The lyrics have no words to sing.",
    "The lyrics do not seem to fit this recording, so their times are a guess. Are they another song's?",
    "No sung words were heard, so the lyrics were laid on the tune by counting its notes.",
    "Lines of the lyrics that were not heard:",
)
# Nats a sound by which a song's own lyrics beat the same lyrics backwards.
LEAST_LEAD = 0.1
LEAST_CONSONANT_SHARE = 0.02
MISFIT_CONFIDENCE = 0.2
MOST_LINES_NAMED = 3


def place_lyrics(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    text = evidence.lyrics if hints.lyrics == AUTO else hints.lyrics
    lines = read_lines(text or "")
    if not lines:
        return _warned(analysis, NO_WORDS if text else NO_LYRICS)
    language = hints.language or find_language(" ".join(word for line in lines for word in line.words))
    split = functools.cache(split_word)
    spelt = [[split(word, language) for word in line.words] for line in lines]
    clock = Clock(evidence, analysis)
    sounds = evidence.sounds or sound_evidence(evidence.bands)
    scores = score_frames(sounds, evidence.melody)
    total, found = align(lines, spelt, scores, clock.start_seconds)
    fits = lead_over_backwards(total, found, lines, spelt, scores, clock.start_seconds) >= LEAST_LEAD
    if not fits and analysis.melody:
        by_notes = score_notes(analysis.melody, clock.start_seconds, evidence.frame_count)
        _, found = align(lines, as_counted(spelt), by_notes, clock.start_seconds)
    placed = [
        (line, heard) for line, heard in zip(lines, found, strict=True) if heard or not line.may_be_title
    ]

    timings = [
        # A frame reaches half a frame either way.
        Timing(
            *(
                clock.seconds_of_frame(frame - 0.5)
                for frame in (one.frames.start, one.vowel_frame, one.frames.stop)
            )
        )
        for heard in found
        for word in heard or ()
        for one in word
    ]
    melody = fit_melody(analysis, timings) if fits else analysis.melody
    words = tuple(
        _words(placed, iter(spans_on_notes(melody, timings)), clock, 1 if fits else MISFIT_CONFIDENCE)
    )
    analysis = replace(analysis, melody=melody, words=words, language=language)
    if not fits and _has_speech(sounds):
        return _warned(analysis, MISFIT)
    analysis = analysis if fits else _warned(analysis, NO_VOICE)
    analysis = replace(analysis, sections=name_sections(analysis.sections, _stanzas(placed, words), clock))
    unheard = [f"“{' '.join(line.words)[:40]}”" for line, heard in placed if not heard]
    if unheard and evidence.seconds > evidence.duration_seconds - 1:
        more = f" and {len(unheard) - MOST_LINES_NAMED} more" * (len(unheard) > MOST_LINES_NAMED)
        return _warned(analysis, f"{UNHEARD} {', '.join(unheard[:MOST_LINES_NAMED])}{more}.")
    return analysis


def lead_over_backwards(
    total: float,
    found: Sequence[HeardLine | None],
    lines: Sequence[Line],
    spelt: Spelt,
    scores: Scores,
    start_seconds: float,
) -> float:
    """Any text fits somehow. Its own sounds, in reverse within each line, show how well by chance."""
    backwards = [
        [[Sung("", one.sounds[::-1]) for one in word[::-1]] for word in words[::-1]] for words in spelt
    ]
    by_chance, _ = align(lines, backwards, scores, start_seconds)
    sounds = sum(
        len(one.sounds)
        for words, heard in zip(spelt, found, strict=True)
        if heard
        for word in words
        for one in word
    )
    return (total - by_chance) / sounds if sounds else 0.0


def _has_speech(sounds: SoundEvidence) -> bool:
    """An instrument may pass for a vowel, but seldom for consonants."""
    return bool((sounds.sound[:, -len(CONSONANTS) :].sum(axis=1) > 0.6).mean() > LEAST_CONSONANT_SHARE)


def _words(
    placed: Sequence[tuple[Line, HeardLine | None]],
    spans: Iterator[tuple[float, float]],
    clock: Clock,
    trust: float,
) -> Iterator[Word]:
    """A line that was not heard has no length, and lies where the line before it ends."""
    end = round(clock.start_seconds, 4)
    for number, (line, heard) in enumerate(placed, 1):
        for text, parts in zip(line.words, heard or [[]] * len(line.words), strict=True):
            syllables = tuple(Syllable(part.text, *next(spans)) for part in parts)
            start, end = (syllables[0].start_seconds, syllables[-1].end_seconds) if parts else (end, end)
            confidence = trust * _confidence(sum(part.fit for part in parts) / len(parts)) if parts else 0.0
            places = (round(clock.timeline.beats_at(seconds), 4) for seconds in (start, end))
            yield Word(start, end, next(places), next(places), text, number, round(confidence, 3), syllables)


def _confidence(fit: float) -> float:
    return 0.5 + 0.5 * math.tanh(fit)


def _stanzas(placed: Sequence[tuple[Line, HeardLine | None]], words: Sequence[Word]) -> list[Stanza]:
    sung = [(placed[word.line - 1][0], word.start_beats) for word in words if word.syllables]
    groups = (list(group) for _, group in groupby(sung, key=lambda pair: pair[0].stanza))
    return [Stanza(group[0][1], group[-1][1], group[0][0].section) for group in groups]


def _warned(analysis: Analysis, warning: str) -> Analysis:
    return replace(analysis, warnings=(*analysis.warnings, warning))
