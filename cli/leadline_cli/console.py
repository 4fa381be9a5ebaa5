"""Results go to standard output; messages, and progress on a terminal, to standard error."""

import errno
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self, TextIO

from leadline.errors import LeadlineError
from leadline.system.files import one_line
from leadline_cli.interrupts import raise_if_interrupted


def print_result(result: str | bytes) -> None:
    with _unless_unread(sys.stdout):
        if isinstance(result, str):
            print(result, flush=True)
        else:
            sys.stdout.buffer.write(result)
            sys.stdout.flush()


def print_message(text: str) -> None:
    with _unless_unread(sys.stderr):
        print(f"leadline: {one_line(text)}", file=sys.stderr, flush=True)


@contextmanager
def _unless_unread(stream: TextIO) -> Iterator[None]:
    """A reader that has seen enough, as `head` has, does not stop the work. Windows calls it EINVAL."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_warning(text: str) -> None:
    print_message(f"warning: {text}")


def print_error(text: str) -> None:
    print_message(f"error: {text}")


def cause_of(error: Exception) -> str:
    """One line for any exception. With LEADLINE_DEBUG set, its traceback is printed too."""
    raise_if_interrupted()
    if os.environ.get("LEADLINE_DEBUG"):
        traceback.print_exception(error)
    if isinstance(error, LeadlineError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"internal error ({type(error).__name__}: {error}); set LEADLINE_DEBUG=1 for the traceback"


class ProgressBar:
    """Draws only on a terminal, and leaves nothing behind."""

    def __init__(self) -> None:
        self._display = None
        if sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            self._display = progress.Progress(
                progress.SpinnerColumn(),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._display.add_task("starting", total=1.0)

    def __enter__(self) -> Self:
        if self._display:
            self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._display:
            self._display.stop()

    def show(self, text: str, fraction: float) -> None:
        raise_if_interrupted()
        if self._display:
            self._display.update(self._task, description=text, completed=fraction)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Clear the bar while lines are printed."""
        self.__exit__()
        yield
        self.__enter__()
