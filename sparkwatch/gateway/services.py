"""What the gateway is given by the process that it runs in, and keeps between requests."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ..runtime_folder import RuntimeFolder
from .endpoint_directory import EndpointDirectory
from .upstream import Upstream


class Kernels(Protocol):
    """The kernels that a request may name."""

    def ids(self) -> Iterable[str]: ...

    def folder(self, kernel_id: str) -> RuntimeFolder | None:
        """Where the kernel's companion writes. None for an unknown or remote kernel."""

    async def notebook_paths(self) -> Mapping[str, str]:
        """By kernel id, for the kernels that have a notebook."""


@dataclass(frozen=True)
class Services:
    """It keeps connections open, so use it on one event loop only."""

    kernels: Kernels
    endpoints: EndpointDirectory
    upstream: Upstream = field(default_factory=Upstream)
    #: The addresses below which event logs may be read.
    log_folders: Sequence[str] = ()
