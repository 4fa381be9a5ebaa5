"""Ends the command without a traceback on Ctrl-C, whenever it comes."""

import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

INTERRUPTED = 130

_is_interrupted = False


def until_interrupted(work: Callable[[], int]) -> int:
    """The work's exit status, or 130. Unwinding removes temporary files and stops workers."""
    try:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        # A shell starts a background job with Ctrl-C ignored.
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, _interrupt)
        sys.unraisablehook = _unless_interrupted
        status = work()
    except BaseException:
        if not _is_interrupted:
            raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return INTERRUPTED if _is_interrupted else status


def raise_if_interrupted() -> None:
    """A library that is loading may turn the interrupt into an error of its own, or drop it."""
    if _is_interrupted and threading.current_thread() is threading.main_thread():
        raise KeyboardInterrupt


def _interrupt(*_: object) -> None:
    global _is_interrupted
    _is_interrupted = True
    raise KeyboardInterrupt


def _unless_interrupted(unraisable: Any) -> None:
    if not _is_interrupted:
        sys.__unraisablehook__(unraisable)
