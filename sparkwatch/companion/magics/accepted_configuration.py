"""What `%%configure` last accepted, kept for the next session."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...configuration.configuration import Configuration


class AcceptedConfiguration:
    def __init__(self) -> None:
        self._configuration: Configuration | None = None
        self.on_change: Callable[[Configuration | None], None] = lambda _: None
        #: The checks run again as a Livy session starts, and must not repeat these.
        self.printed_warnings: set[str] = set()

    def get(self) -> Configuration | None:
        return self._configuration

    def replace(self, configuration: Configuration | None) -> None:
        self._configuration = configuration
        self.on_change(configuration)
