"""`leadline analyze`."""

import sys
from contextlib import ExitStack
from typing import Annotated, Any

import typer

from leadline.errors import LeadlineError
from leadline.options import AnalysisOptions
from leadline_cli.batch.inputs import file_input
from leadline_cli.batch.jobs import Job, run_job
from leadline_cli.chart import chord_chart
from leadline_cli.console import ProgressBar, print_warning
from leadline_cli.flags import NO_VALUE, ServerOptions, option_flags, read_options, with_flags


@with_flags(option_flags(AnalysisOptions, "Analysis"), option_flags(ServerOptions, "Service"))
def analyze(
    audio: Annotated[
        str, typer.Argument(metavar="AUDIO", help="A recording, a saved analysis, or - for stdin.")
    ],
    json: Annotated[
        bool, typer.Option("--json", metavar=NO_VALUE, help="Print the whole analysis as it is saved.")
    ] = False,
    **flags: Any,
) -> None:
    """Print the tempo, meter, feel, key and a bar-by-bar chord chart."""
    options, server = read_options(AnalysisOptions, flags), read_options(ServerOptions, flags)
    with ExitStack() as cleanup:
        job = Job(file_input(audio, cleanup), options, server)
        outcome = run_job(job, cleanup.enter_context(ProgressBar()).show)
    if outcome.analysis is None:
        raise LeadlineError(outcome.failure)
    for warning in outcome.warnings:
        print_warning(f"{job.input.label}: {warning}")
    if json:
        from leadline.storage.saved import dumps

        sys.stdout.buffer.write(dumps(outcome.analysis))
    else:
        print(chord_chart(outcome.analysis))
    sys.stdout.flush()
