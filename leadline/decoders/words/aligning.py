"""Forces the lyrics' sounds through the recording, and says how well each word fits."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from leadline.decoders.words.forcing import Passage, Step, force
from leadline.decoders.words.scores import BREATH, GAP, ROWS, Scores
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.lyrics.records import Line
from leadline.lyrics.sounds import MUTE_E, NUCLEI
from leadline.lyrics.syllables import Sung
from leadline.music.units import Floats

VOWEL_FRAMES = 3
CONSONANT_FRAMES = 1
BREATH_FRAMES = 4
# In nats: to breathe between two words, and, for each of its syllables, to leave a line out.
PAUSE_COST = 5.0
UNSUNG_COST = 4.0
# A given time holds to within its slack. Beyond it the cost rises, up to where listening may overrule it.
LINE_SLACK_SECONDS = 0.25
WORD_SLACK_SECONDS = 0.06
COST_PER_SECOND_OFF = 40.0
MOST_COST_OFF = 80.0
# Steps times frames. Beyond this, each line is sought only around its share of the recording.
MOST_CELLS = 400_000_000

# For each line, for each word, its syllables.
Spelt = Sequence[Sequence[Sequence[Sung]]]


@dataclass(frozen=True)
class HeardSyllable:
    text: str
    frames: range
    vowel_frame: int
    fit: float
    """Nats a frame by which its sounds beat singing of any kind."""


# For each word, its syllables.
HeardLine = list[list[HeardSyllable]]


def align(
    lines: Sequence[Line], spelt: Spelt, scores: Scores, start_seconds: float = 0.0
) -> tuple[float, list[HeardLine | None]]:
    """The score of the best fit, and each line's syllables; None for a line that is not sung."""
    total, spans = force(scores.rows, passages_of(lines, spelt, scores, start_seconds))
    return total, [one and _heard(words, one, scores) for words, one in zip(spelt, spans[1::2], strict=True)]


def passages_of(lines: Sequence[Line], spelt: Spelt, scores: Scores, start_seconds: float) -> list[Passage]:
    """Each line, between gaps."""
    frame_count = scores.rows.shape[1]
    seconds = start_seconds + np.arange(frame_count + 1) / FRAME_RATE_HZ
    gap = Passage([Step(ROWS.index(GAP), 0)], range(frame_count))
    passages = [gap]
    for line, words, window in zip(lines, spelt, _windows(lines, spelt, seconds), strict=True):
        is_outside = line.start_seconds is not None and not seconds[0] <= line.start_seconds <= seconds[-1]
        cost = 0 if line.may_be_title or is_outside else UNSUNG_COST * sum(map(len, words))
        cost += MOST_COST_OFF * (line.start_seconds is not None and cost > 0)
        breathless = PAUSE_COST * (len(words) - 1)
        passages += [Passage(list(_steps(line, words, scores, seconds)), window, breathless - cost), gap]
    return passages


def _steps(line: Line, words: Sequence[Sequence[Sung]], scores: Scores, seconds: Floats) -> Iterator[Step]:
    """A step for each sound, and one for a breath between words."""
    for index, word in enumerate(words):
        if index:
            yield Step(ROWS.index(BREATH), BREATH_FRAMES, leaving_out=PAUSE_COST)
        for place, sound in enumerate("".join(syllable.sounds for syllable in word)):
            gains = (
                scores.syllable_start if sound in NUCLEI else None,
                None if place else _timing(line, index, seconds),
                None if place or index else scores.line_start,
            )
            given = [gain for gain in gains if gain is not None]
            entry = functools.reduce(np.add, given) if given else None
            shortest = VOWEL_FRAMES if sound in NUCLEI else CONSONANT_FRAMES
            yield Step(ROWS.index(sound), shortest, entry, 0.0 if sound == MUTE_E else None)


def _timing(line: Line, word_index: int, seconds: Floats) -> Floats | None:
    """What it costs that word to start at each frame, if it has a time."""
    given, slack = line.word_seconds[word_index] if line.word_seconds else None, WORD_SLACK_SECONDS
    if given is None and not word_index:
        given, slack = line.start_seconds, LINE_SLACK_SECONDS
    if given is None:
        return None
    return (
        -(COST_PER_SECOND_OFF * (np.abs(seconds - given) - slack)).clip(0, MOST_COST_OFF).astype(np.float32)
    )


def _windows(lines: Sequence[Line], spelt: Spelt, seconds: Floats) -> Iterator[range]:
    counts = [sum(len(syllable.sounds) + 1 for word in words for syllable in word) for words in spelt]
    frame_count = len(seconds) - 1
    width = min(MOST_CELLS // sum(counts), frame_count)
    for line, before in zip(lines, accumulate(counts, initial=0), strict=False):
        share = (
            before / sum(counts)
            if line.start_seconds is None
            else np.searchsorted(seconds, line.start_seconds) / frame_count
        )
        first = min(max(round(share * frame_count) - width // 2, 0), frame_count - width)
        yield range(first, first + width)


def _heard(words: Sequence[Sequence[Sung]], spans: list[range], scores: Scores) -> HeardLine:
    line, place = [], 0
    for word in words:
        heard: list[HeardSyllable] = []
        for text, sounds in word:
            own = list(zip(sounds, spans[place:], strict=False))
            place += len(sounds)
            frames = range(own[0][1].start, own[-1][1].stop)
            vowel = next((span.start for sound, span in own if sound in NUCLEI and span), None)
            gain = sum(scores.rows[ROWS.index(sound), span.start : span.stop].sum() for sound, span in own)
            fit = float(gain - scores.rows[ROWS.index(GAP), frames.start : frames.stop].sum()) / max(
                len(frames), 1
            )
            if vowel is None and heard:
                # A mute e that was not sung: its letters belong to the syllable before.
                last = heard.pop()
                text, frames, vowel, fit = (
                    last.text + text,
                    range(last.frames.start, frames.stop),
                    last.vowel_frame,
                    last.fit,
                )
            heard.append(HeardSyllable(text, frames, frames.start if vowel is None else vowel, fit))
        line.append(heard)
        place += 1
    return line
