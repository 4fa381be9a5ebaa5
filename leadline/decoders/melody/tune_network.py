"""Runs the tune network, which tells a tune from its accompaniment by the notes alone."""

import numpy as np

from leadline.decoders.notes.texture import texture_features
from leadline.evidence.neural import runtime
from leadline.music.units import Floats, Ints

# A table of notes has these columns, with its times in seconds.
START, END, PITCH, VELOCITY = range(4)
AT_ONCE_SECONDS = 0.045
WINDOW_NOTES, HOP_NOTES = 128, 80


def in_strikes(table: Floats) -> tuple[Ints, Ints]:
    """The rows in order of strike, and of pitch within one; and the strike of each, in that order."""
    by_time = table[:, START].argsort(kind="stable")
    strikes, strike, began = [], -1, -np.inf
    starts = table[by_time, START].tolist()
    for before, start in zip([-np.inf, *starts], starts, strict=False):
        # A rolled chord is one strike, but a quick run is not.
        if start - before > AT_ONCE_SECONDS or start - began > 2 * AT_ONCE_SECONDS:
            strike, began = strike + 1, start
        strikes.append(strike)
    return by_time[np.lexsort((table[by_time, PITCH], strikes))], np.array(strikes)


def tune_chances(table: Floats, strike_of: Ints) -> Floats:
    logits = []
    for window in runtime.windows(len(table), WINDOW_NOTES, HOP_NOTES):
        features = tune_features(table[window.heard], strike_of[window.heard])
        (found,) = runtime.load("tune").run(["tune"], features)
        logits.append(found[window.inner])
    return runtime.sigmoid(np.concatenate(logits))


def tune_features(table: Floats, strike_of: Ints) -> dict[str, Floats]:
    """What the network is fed: `notes` (notes, features) and `pairs` (notes, notes, features)."""
    starts, ends, pitches, velocities = (table[:, :4] - [table[0, START], table[0, START], 0, 0]).T.astype(
        "f4"
    )
    levels, strike_of = 3 * np.log(velocities), strike_of - strike_of[0]
    own = [levels - levels.mean(), np.log((ends - starts).clip(0.05, 3) / 0.4)]
    texture = np.concatenate(texture_features(strike_of, starts, pitches.astype(int)))
    later, higher, louder, strikes = (one - one[:, None] for one in (starts, pitches, levels, strike_of))
    apart_seconds, apart_semitones = np.abs(later), np.abs(higher)
    rings_on = (strikes < 0) & (ends > starts[:, None] + AT_ONCE_SECONDS)
    pairs = [strikes == 0, np.sign(strikes), np.abs(strikes) == 1, rings_on, rings_on.T]
    pairs += [1 / (1 + (apart_seconds / scale) ** 2) for scale in (0.2, 0.7, 2.5)]
    pairs += [np.sign(higher), (higher / 12).clip(-2, 2), 1 / (1 + (apart_semitones / 4) ** 2)]
    pairs += [higher == 0, apart_semitones == 12, louder.clip(-2, 2)]
    return {
        "notes": np.column_stack([*own, texture]).astype(np.float32),
        "pairs": np.stack(pairs, axis=2, dtype=np.float32),
    }
