"""Turns a failed call into a typed error. Bad input raises the same class as it does in-process."""

import grpc

from leadline.errors import LeadlineError
from leadline.storage.wire import ERROR_KINDS, ERROR_TRAILER


class ServiceError(LeadlineError):
    """A call failed for a reason other than its input."""


class ServerUnavailableError(ServiceError):
    """The server is unreachable or stopping, or lost the worker. Worth trying again."""


class ServerBusyError(ServiceError):
    """The server's queue stayed full. Worth trying again."""


class DeadlineError(ServiceError):
    """The call ran out of time."""


class AuthenticationError(ServiceError):
    """The token is missing or wrong."""


def error_of(failure: grpc.RpcError, address: str) -> LeadlineError:
    code, details = failure.code(), " ".join((failure.details() or "").split())
    trailers = failure.trailing_metadata() or ()
    kind = next((str(trailer.value) for trailer in trailers if trailer.key == ERROR_TRAILER), "")
    if kind in ERROR_KINDS:
        return ERROR_KINDS[kind](details)
    server = f"the server at {address}"
    match code:
        case grpc.StatusCode.RESOURCE_EXHAUSTED if kind:
            return ServerBusyError(f"{server} is busy: {details}")
        case grpc.StatusCode.UNAUTHENTICATED:
            return AuthenticationError(f"{server} refused the call: {details}; set LEADLINE_TOKEN")
        case grpc.StatusCode.DEADLINE_EXCEEDED:
            return DeadlineError(f"the call to {server} ran out of time" + (f": {details}" if kind else ""))
        case grpc.StatusCode.UNAVAILABLE if kind:
            return ServerUnavailableError(f"{server} is unavailable: {details}")
        # A proxy whose server dies mid-call resets the stream, which reads as INTERNAL or CANCELLED.
        case grpc.StatusCode.UNAVAILABLE | grpc.StatusCode.INTERNAL | grpc.StatusCode.CANCELLED if not kind:
            return ServerUnavailableError(f"cannot reach {server}: {_connection_fault(details)}")
    return ServiceError(f"{server} failed ({code.name}): {details}")


def _connection_fault(details: str) -> str:
    """gRPC's own accounts run to several hundred characters."""
    causes = {
        "connection refused": "connection refused; is `leadline serve` running there?",
        "resolving": "its host name was not found",
        "certificate": "its TLS certificate is not trusted, or is for another name; see LEADLINE_TLS_CA",
        "wrong_version_number": "it does not speak TLS; leave out https://",
        "socket closed": "it closed the connection; if it uses TLS, put https:// before its address",
    }
    return next((cause for sign, cause in causes.items() if sign in details.lower()), details)
