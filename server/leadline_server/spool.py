"""A call's files on disk, and the upload that fills them.

The files have no names, so the system removes them when they are closed, even if the server is killed.
"""

import asyncio
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO, NamedTuple

import grpc

from leadline.errors import LimitError
from leadline.storage.wire import RECORD_LISTS
from leadline.v1 import analysis_pb2 as pb
from leadline_server.settings import MEGABYTE, Settings
from leadline_server.status import Failure

# Less than this in `stall_seconds` is a stall: a trickle must not hold a place in the queue.
_PROGRESS_BYTES = 16 * 1024
# The worker holds all but the audio in memory, where an empty record takes 100 times its wire size.
_MAX_MESSAGE_MB = 512
_RECORDS_PER_SECOND = 50
_FREQUENCIES_PER_SECOND = 200


class Spool(NamedTuple):
    audio: BinaryIO
    request: BinaryIO
    """The requests less their audio, end to end, which parse as one merged request."""
    responses: BinaryIO
    """Length-prefixed messages, written by the worker."""


@contextmanager
def open_spool(settings: Settings) -> Iterator[Spool]:
    with ExitStack() as stack:
        yield Spool(
            *(stack.enter_context(tempfile.TemporaryFile(dir=settings.spool_dir)) for _ in Spool._fields)
        )


class Intake:
    """Reads a call's requests into its spool, within the limits."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.received_bytes = 0
        self.file_name = ""
        self._message_bytes = self._records = self._frequencies = 0

    async def receive(self, context: grpc.aio.ServicerContext[Any, Any], spool: Spool) -> None:
        stall_seconds = self._settings.stall_seconds
        progress_mark_bytes = 0
        try:
            async with asyncio.timeout(stall_seconds) as stall:
                while (request := await context.read()) is not grpc.aio.EOF:
                    audio, rest = self._split(request)
                    await asyncio.to_thread(_append, spool, audio, rest)
                    if self.received_bytes - progress_mark_bytes >= _PROGRESS_BYTES:
                        progress_mark_bytes = self.received_bytes
                        stall.reschedule(asyncio.get_running_loop().time() + stall_seconds)
        except TimeoutError:
            raise Failure(
                "timeout", f"the upload stalled for {stall_seconds:g} s (--stall-seconds)"
            ) from None

    def _split(self, request: pb.AnalyzeRequest | pb.ExportRequest) -> tuple[bytes, bytes]:
        audio = request.audio_chunk
        request.ClearField("audio_chunk")
        self._count_lists(request)
        rest = request.SerializeToString()
        self.file_name = request.file_name[:200] or self.file_name
        self.received_bytes += len(audio) + len(rest)
        self._message_bytes += len(rest)
        if self.received_bytes > (most_mb := self._settings.max_upload_mb) * MEGABYTE:
            name = self.file_name or "the upload"
            raise LimitError(f"{name}: larger than the server's limit of {most_mb} MB (--max-upload-mb)")
        if self._message_bytes > _MAX_MESSAGE_MB * MEGABYTE:
            raise LimitError(f"the references and the analysis may take at most {_MAX_MESSAGE_MB} MB")
        return audio, rest

    def _count_lists(self, request: pb.AnalyzeRequest | pb.ExportRequest) -> None:
        if isinstance(request, pb.ExportRequest):
            options, analysis = request.analysis_options, request.analysis
            self._records += sum(
                len(getattr(analysis, name)) for name in (*RECORD_LISTS, "warnings", "parts")
            )
            self._frequencies += len(analysis.melody_f0.frequencies_hz)
        else:
            options = request.options
        self._records += len(options.references) + len(options.only)
        seconds = self._settings.max_audio_seconds + 60
        if (
            self._records > _RECORDS_PER_SECOND * seconds
            or self._frequencies > _FREQUENCIES_PER_SECOND * seconds
        ):
            raise LimitError("the request's lists are too long for the server's limit (--max-audio-seconds)")


def _append(spool: Spool, audio: bytes, rest: bytes) -> None:
    for file, data in ((spool.audio, audio), (spool.request, rest)):
        file.write(data)
        file.flush()
