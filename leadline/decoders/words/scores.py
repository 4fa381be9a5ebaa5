"""How well each frame suits each sound, a rest, and the start of a syllable: in nats."""

from dataclasses import dataclass

import numpy as np

from leadline.decoders.curves import smooth
from leadline.evidence.pitch import MelodyEvidence
from leadline.evidence.words import SoundEvidence
from leadline.lyrics.sounds import ANY_CONSONANT, ANY_VOWEL, CONSONANTS, MUTE_E, REST, SOUNDS, VOWELS
from leadline.music.units import Floats

# A rest within a line, and whatever lies between lines.
BREATH, GAP = ",", "/"
ROWS = SOUNDS + MUTE_E + ANY_VOWEL + ANY_CONSONANT + BREATH + GAP

# Singers and spellings stray from a sound to those that are like it.
ALIKE = ("aO@", "eI@", "iIyj", "oOuw", "ptk", "bdgv", "sSz", "fhx", "mn", "lrR")
ALIKE_SHARE = 0.25
FLOOR = 0.01
# How far a sound's chance is weighed against how common it is in this recording.
RARITY_WEIGHT = 0.85
VOICING_WEIGHT = 0.5
# The costs are for each frame.
CONSONANT_COST = 0.1
BREATH_COST = 0.3
AD_LIB_COST = 0.1
VOWEL_ONSET_WEIGHT = 2.0
NOTE_ONSET_WEIGHT = 1.0
ONSET_FLOOR = 0.05


@dataclass(frozen=True)
class Scores:
    rows: Floats
    """(`ROWS`, frames)"""
    syllable_start: Floats
    """(frames + 1,) what a vowel gains by starting at each frame."""
    line_start: Floats | None = None


def score_frames(heard: SoundEvidence, melody: MelodyEvidence | None) -> Scores:
    chances = heard.sound.T
    chances = (1 - ALIKE_SHARE) * chances + ALIKE_SHARE * np.array(
        [chances[like].mean(axis=0) for like in _LIKE]
    )
    usual = chances.mean(axis=1, keepdims=True) + 0.002
    rows = dict(zip(SOUNDS, np.log(chances + FLOOR * usual) - RARITY_WEIGHT * np.log(usual), strict=True))
    for sounds, stand_in in ((VOWELS, ANY_VOWEL), (CONSONANTS, ANY_CONSONANT), (VOWELS + CONSONANTS, GAP)):
        members = [SOUNDS.index(sound) for sound in sounds]
        share = usual[members].sum()
        rows[stand_in] = np.log(chances[members].sum(axis=0) + FLOOR * share) - RARITY_WEIGHT * np.log(share)
    rows[MUTE_E] = rows["@"].copy()
    start = VOWEL_ONSET_WEIGHT * _against_floor(heard.onset)
    if melody:
        sung = VOICING_WEIGHT * (np.log(melody.voicing + 0.5) - np.log(1.05 - melody.voicing))
        rows[REST] -= sung
        if melody.onset is not None:
            start += NOTE_ONSET_WEIGHT * _against_floor(smooth(melody.onset, 5))
    for sound in CONSONANTS + ANY_CONSONANT:
        rows[sound] -= CONSONANT_COST
    rows[GAP] = np.maximum(rows[REST], rows[GAP] - AD_LIB_COST)
    rows[BREATH] = rows[GAP] - BREATH_COST
    return Scores(np.array([rows[name] for name in ROWS]), np.append(start, 0).astype(np.float64))


def _against_floor(peaks: Floats) -> Floats:
    return np.asarray(np.log((peaks + ONSET_FLOOR) / 0.3))


_LIKE = [
    [SOUNDS.index(other) for other in next((group for group in ALIKE if sound in group), sound)]
    for sound in SOUNDS
]
