"""The Python client of the Leadline service. Importing it loads neither models nor numerical libraries.

The names in `__all__` are public; the submodules are internal.
"""

from leadline.options import AnalysisOptions
from leadline_client.async_client import AsyncClient
from leadline_client.client import Client
from leadline_client.errors import (
    AuthenticationError,
    DeadlineError,
    ServerBusyError,
    ServerUnavailableError,
    ServiceError,
)

__all__ = [
    "AnalysisOptions",
    "AsyncClient",
    "AuthenticationError",
    "Client",
    "DeadlineError",
    "ServerBusyError",
    "ServerUnavailableError",
    "ServiceError",
]
