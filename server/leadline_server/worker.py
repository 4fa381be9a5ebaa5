"""A worker process: loads the models, then does one job at a time until the server goes."""

import ctypes
import gc
import json
import os
import resource
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

from google.protobuf.message import Message
from google.protobuf.proto import serialize_length_prefixed

from leadline.pipeline import warm_up
from leadline.v1 import analysis_pb2 as pb
from leadline_server import jobs, protocol
from leadline_server.status import Failure, failure_of

_SPOOL_MODES = ("rb", "rb", "wb")


class Worker:
    def __init__(self, server: socket.socket, threads: int, max_audio_seconds: float) -> None:
        self._server = server
        self._threads = threads
        self._max_audio_seconds = max_audio_seconds

    def serve(self) -> None:
        self._send({})
        while True:
            order, descriptors, _, _ = socket.recv_fds(self._server, 1, len(_SPOOL_MODES))
            if not order:
                return
            if order != protocol.CANCEL:  # which may cross with the end of its job
                self._send(self._outcome(order, descriptors))
                _release_memory()

    def _outcome(self, order: bytes, descriptors: list[int]) -> dict[str, Any]:
        try:
            self._perform(order, descriptors)
        except Exception as error:
            failure = failure_of(error)
            return {"failure": [failure.kind, failure.message, failure.trace]}
        return {}

    def _perform(self, order: bytes, descriptors: list[int]) -> None:
        with ExitStack() as stack:
            audio, request, output = (
                stack.enter_context(os.fdopen(descriptor, mode))
                for descriptor, mode in zip(descriptors, _SPOOL_MODES, strict=True)
            )
            audio.seek(0)
            request.seek(0)
            responses: Iterator[Message]
            if order == protocol.ANALYZE:
                merged = pb.AnalyzeRequest.FromString(request.read())
                responses = jobs.analyze(merged, audio, self._max_audio_seconds, self._threads, self._report)
            else:
                responses = jobs.render(
                    pb.ExportRequest.FromString(request.read()), audio, self._max_audio_seconds
                )
            for response in responses:
                serialize_length_prefixed(response, output)

    def _report(self, stage: str, fraction: float) -> None:
        try:
            self._server.recv(1, socket.MSG_DONTWAIT)
        except BlockingIOError:
            self._send({"progress": [stage, float(fraction)]})
        else:
            raise Failure("cancelled", "the call was cancelled")

    def _send(self, event: dict[str, Any]) -> None:
        self._server.sendall(json.dumps(event).encode() + b"\n")


def _release_memory() -> None:
    """Hand a job's memory back, so that one long file does not leave the worker large."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # glibc only
        trim(0)


def _cap_memory(max_bytes: int) -> None:
    # Unlike the address space, this counts only memory that can be written, so it tracks real use.
    _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
    with suppress(ValueError):  # the ceiling is tighter already
        resource.setrlimit(resource.RLIMIT_DATA, (max_bytes, ceiling))


def main(descriptor: int, threads: int, max_audio_seconds: float, max_bytes: int) -> None:
    warm_up(threads)
    _cap_memory(max_bytes)
    gc.freeze()  # spares each later collection a walk over all that is imported
    # From here on, decoders' chatter about bad files would only break up the server's log.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    with suppress(ConnectionError):
        Worker(socket.socket(fileno=descriptor), threads, max_audio_seconds).serve()


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
