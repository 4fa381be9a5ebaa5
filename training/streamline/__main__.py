"""`python -m training.streamline MODEL.onnx ...`"""

import sys
from pathlib import Path

from training.streamline import streamline

for name in sys.argv[1:]:
    streamline(Path(name))
