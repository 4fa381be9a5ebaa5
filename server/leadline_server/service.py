"""The life of a call: token, admission, upload, a worker's job, the responses, and its line in the log."""

import asyncio
import hmac
import io
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import grpc
from google.protobuf.message import Message
from google.protobuf.proto import parse_length_prefixed

from leadline.errors import LimitError
from leadline.storage.wire import ERROR_TRAILER
from leadline.v1 import analysis_pb2 as pb
from leadline_server import protocol
from leadline_server.pool import Pool
from leadline_server.settings import Settings
from leadline_server.spool import Intake, open_spool
from leadline_server.status import Failure, failure_of
from leadline_server.telemetry import CallRecord, Telemetry

Context = grpc.aio.ServicerContext[Any, Any]

_METHODS: dict[str, tuple[bytes, type[Message]]] = {
    "Analyze": (protocol.ANALYZE, pb.AnalyzeResponse),
    "Export": (protocol.EXPORT, pb.ExportResponse),
}
# A response may be four times the size of a request's chunk.
_SEND_STALL_FACTOR = 4
# A client ends a call at its own deadline, a moment before the server's copy of it.
_DEADLINE_SLACK_SECONDS = 0.05


class AnalysisService:
    def __init__(self, settings: Settings, pool: Pool, capacity: int, telemetry: Telemetry) -> None:
        self._settings = settings
        self._pool = pool
        self._capacity = capacity
        self._telemetry = telemetry
        self._open_calls = 0
        self._draining = False
        self._drained = asyncio.Event()
        telemetry.capacity.set(capacity)
        telemetry.open_calls.set_function(lambda: self._open_calls)

    async def Analyze(self, _requests: object, context: Context) -> None:
        await self._handle("Analyze", context)

    async def Export(self, _requests: object, context: Context) -> None:
        await self._handle("Export", context)

    async def drain(self) -> None:
        """Refuse new calls, and return when the open ones have ended."""
        self._draining = True
        if self._open_calls:
            await self._drained.wait()

    async def _handle(self, method: str, context: Context) -> None:
        call, intake = CallRecord(method, context.peer()), Intake(self._settings)
        try:
            self._check_token(context)
            with self._admitted():
                async with asyncio.timeout(self._settings.max_call_seconds):
                    await self._answer(call, intake, context)
        except (asyncio.CancelledError, grpc.aio.InternalError):  # the latter: a write to a client that left
            seconds_left = context.time_remaining()
            expired = seconds_left is not None and seconds_left < _DEADLINE_SLACK_SECONDS
            call.failure = Failure("timeout", "the deadline passed") if expired else Failure("cancelled", "")
            return
        except TimeoutError:
            limit = f"{self._settings.max_call_seconds:g} s (--max-call-seconds)"
            call.failure = failure_of(LimitError(f"the call took longer than the server's limit of {limit}"))
        except Exception as error:
            call.failure = failure_of(error)
        finally:
            self._telemetry.call_ended(call, intake.file_name, intake.received_bytes)
        if failure := call.failure:
            context.set_code(grpc.StatusCode[failure.code_name])
            context.set_details(failure.message)
            context.set_trailing_metadata([(ERROR_TRAILER, failure.kind)])

    def _check_token(self, context: Context) -> None:
        if self._settings.token is None:
            return
        header = next(
            (value for key, value in context.invocation_metadata() or () if key == "authorization"), ""
        )
        scheme, _, token = str(header).partition(" ")
        if scheme.lower() != "bearer" or not hmac.compare_digest(
            token.encode(), self._settings.token.encode()
        ):
            raise Failure("token", "the bearer token is wrong" if header else "a bearer token is required")

    @contextmanager
    def _admitted(self) -> Iterator[None]:
        """Decided before any upload is read, so that a refusal is immediate and the spool stays bounded."""
        if self._draining:
            raise Failure("unavailable", "it is shutting down")
        if self._open_calls >= self._capacity:
            raise Failure("busy", "its queue is full; try again with backoff")
        self._open_calls += 1
        try:
            yield
        finally:
            self._open_calls -= 1
            if self._draining and not self._open_calls:
                self._drained.set()

    async def _answer(self, call: CallRecord, intake: Intake, context: Context) -> None:
        job, response_class = _METHODS[call.method]

        async def send(response: Message) -> None:
            try:
                async with asyncio.timeout(_SEND_STALL_FACTOR * self._settings.stall_seconds):
                    await context.write(response)
            except TimeoutError:
                raise Failure("timeout", "the client stopped reading (--stall-seconds)") from None
            call.sent_bytes += response.ByteSize()

        async def on_progress(stage: str, fraction: float) -> None:
            await send(pb.AnalyzeResponse(progress=pb.Progress(stage=stage, fraction=fraction)))

        def on_start() -> None:
            call.queued_seconds = time.monotonic() - uploaded

        with open_spool(self._settings) as spool:
            await intake.receive(context, spool)
            uploaded = time.monotonic()
            await self._pool.run(job, spool, on_start, on_progress)
            responses = cast(io.BytesIO, spool.responses)  # protobuf's annotation; it takes any binary file
            responses.seek(0)
            while (response := parse_length_prefixed(response_class, responses)) is not None:
                await send(response)
