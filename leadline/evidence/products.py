"""Matrix products that round alike, however many threads there are."""

import numpy as np

from leadline.music.units import Floats

# BLAS shares larger products among its threads, and then rounds by how many it has.
_ROWS_PER_PRODUCT = 32


def in_small_products(rows: Floats) -> Floats:
    """(products, rows of each, columns). Rows of zeros fill the last."""
    spare = -len(rows) % _ROWS_PER_PRODUCT
    padded = np.pad(rows, ((0, spare), (0, 0))) if spare else rows
    return padded.reshape(-1, _ROWS_PER_PRODUCT, rows.shape[1])
