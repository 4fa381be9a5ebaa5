import sys

import numpy as np
import pytest

from leadline.system.memory import discard


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux discards pages")
def test_it_frees_the_pages_within_a_slice_and_nothing_beside_it():
    values = np.ones(300_000, np.float32)
    discard(values[1001:200_003])
    assert values[:1001].all() and values[200_003:].all()
    assert not values[20_000:180_000].any()
