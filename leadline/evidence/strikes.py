"""Tables of notes, and the strikes in which they are played together."""

import numpy as np

from leadline.music.units import Floats, Ints

# A table of notes has these columns, with its times in seconds.
START, END, PITCH, VELOCITY = range(4)
AT_ONCE_SECONDS = 0.045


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
