import sys

import numpy as np
import pytest

from leadline.system.memory import discard


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux discards pages")
def test_it_frees_the_pages_within_a_slice_and_nothing_beside_it():
    values = np.ones(6_000_000, np.float32)
    discard(values[1001:5_000_003])
    assert values[:1001].all() and values[5_000_003:].all()
    assert not values[20_000:4_980_000].any()
