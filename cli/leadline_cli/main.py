"""The `leadline` command. Each subcommand imports the numerical libraries only when it runs."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from leadline.errors import OptionError
from leadline_cli.analyze import analyze
from leadline_cli.console import cause_of, print_error
from leadline_cli.daw import command as daw
from leadline_cli.export import export
from leadline_cli.serve import serve

_BAD_USAGE = 2
_ENVIRONMENT = {
    # The matrices are small: BLAS threads would only spin against ONNX Runtime's and other jobs'.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "GRPC_VERBOSITY": "NONE",
}

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
app.command()(analyze)
app.command()(export)
app.command()(serve)
app.add_typer(daw.app, name="daw")


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        from importlib.metadata import version

        print(f"leadline {version('leadline')}")
        raise typer.Exit


@app.callback()
def _leadline(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Beats, bars, key, chords, melody and notes from a recording, on one beat grid."""


def run(arguments: Sequence[str]) -> int:
    """Run the command and return its exit status. Any error becomes one line on standard error."""
    try:
        return int(app(list(arguments) or ["--help"], prog_name="leadline", standalone_mode=False) or 0)
    except typer.TyperException as error:
        if message := error.format_message():
            print_error(message)
        return error.exit_code
    except Exception as error:
        print_error(cause_of(error))
        return _BAD_USAGE if isinstance(error, OptionError) else 1


def main() -> None:
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    if isinstance(sys.stdout, io.TextIOWrapper):
        is_utf8 = sys.stdout.encoding.lower() == "utf-8"
        sys.stdout.reconfigure(errors="surrogateescape" if is_utf8 else "replace")
    # Unwinding removes temporary files and stops workers, which the default action would leave behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # Imports and notation build many objects that all stay alive; looking through them is wasted time.
    gc.set_threshold(50_000)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
