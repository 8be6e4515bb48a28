"""One run's output under its cell, which each frame replaces."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..description.stamps import new_id

if TYPE_CHECKING:
    from .followed_runs import Bundle

#: The extension knows our outputs by this. It never changes, since VS Code replaces all of a cell's
#: outputs when the metadata of one does.
_METADATA = {"sparkwatch": {"isFromKernel": True}}
_BLANK = {"text/plain": ""}
_STILL_READING = {"text/plain": "Spark: reading this run…"}
_ABANDONED = {"text/plain": "Sparkwatch could not follow this run. %sparkwatch status says why."}


class CellOutput:
    """It does not use `display`, which from another thread lands in whichever cell is running."""

    def __init__(
        self, kernel: Any, request: dict[str, Any], request_for_updates: Callable[[], Any]
    ) -> None:
        self._kernel = kernel
        self._request = request
        self._request_for_updates = request_for_updates
        self._lock = threading.RLock()
        self._bundle: Bundle | None = None
        #: None while the cell has no output of ours.
        self._display_id: str | None = None
        #: Why a new output must not be added now. One that is there can still be updated.
        self._holds: set[str] = set()

    def show(self, bundle: Bundle, is_last: bool = False) -> None:
        with self._lock:
            self._bundle = bundle
            if self._display_id:
                self._send("update_display_data", bundle, self._request_for_updates())
            else:
                self.show_afresh()

    def blank(self) -> None:
        with self._lock:
            if self._display_id and self._bundle:
                self.show(_BLANK)
            self._bundle = None

    def expect_late_frame(self) -> None:
        """Some front ends take no new output once a cell has ended, but do take an update."""
        with self._lock:
            if not self._bundle:
                self.show(_STILL_READING)

    def abandon(self) -> None:
        with self._lock:
            if self._bundle:
                self.show(_ABANDONED)

    def show_afresh(self) -> None:
        """Add the latest frame to the cell, if the cell lacks it and may get it."""
        with self._lock:
            if self._bundle and not self._display_id and not self._holds:
                self._display_id = f"sparkwatch-{new_id()}"
                self._send("display_data", self._bundle, self._request)

    def is_in_cell_of(self, message: dict[str, Any]) -> bool:
        return bool(message["parent_header"].get("msg_id") == self._request["header"]["msg_id"])

    def note_cleared(self) -> None:
        with self._lock:
            self._display_id = None

    def hold(self, reason: str) -> None:
        with self._lock:
            self._holds.add(reason)

    def release(self, reason: str) -> None:
        with self._lock:
            self._holds.discard(reason)

    def _send(self, kind: str, bundle: Bundle, request: Any) -> None:
        transient = {"display_id": self._display_id}
        content = {"data": bundle, "metadata": _METADATA, "transient": transient}
        self._kernel.session.send(
            self._kernel.iopub_socket, kind, content, parent=request, ident=kind.encode()
        )


class CapturedOutput:
    """For `%%capture`, which gets the last frame only, and shows nothing."""

    def __init__(self, publisher: Any) -> None:
        self._publisher = publisher
        self._captured: dict[str, Any] | None = None

    def show(self, bundle: Bundle, is_last: bool) -> None:
        if is_last and self._captured:
            self._captured["data"] = bundle
        elif is_last:
            self._publisher.publish(bundle, _METADATA)
            self._captured = self._publisher.outputs[-1]

    def blank(self) -> None:
        pass

    def expect_late_frame(self) -> None:
        pass

    def abandon(self) -> None:
        pass
