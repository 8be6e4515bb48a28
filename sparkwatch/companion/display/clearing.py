"""Keeps a run's output in its cell through `clear_output`, at no cost to the user's own outputs."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any

from ..hooks.imports import when_imported
from ..hooks.method_calls import observe
from ..hooks.quiet import quietly
from .cell_output import CellOutput

_OUTPUT_KINDS = ("stream", "display_data", "execute_result", "error")
#: After `clear_output(wait=True)`, the next output clears the cell. If that were ours, it would
#: wipe an output that the user means to keep until their next one.
_CLEAR_IS_PENDING = "a clear is pending"
#: Inside `with ipywidgets.Output():`, outputs and clears go to the widget.
_IN_WIDGET = "in an Output widget"


class Clearing:
    def __init__(self, shell: Any, output_of_cell: Callable[[], CellOutput | None]) -> None:
        """`output_of_cell` gives the output of the cell that is running, if it is to have one."""
        self._session = shell.kernel.session
        self._output_of_cell = output_of_cell
        self._widgets_entered = 0
        self._awaiting_clear: CellOutput | None = None
        self._is_watching_messages = False
        self._lock = threading.Lock()
        publisher = shell.display_pub
        clear = publisher.clear_output

        @functools.wraps(clear)
        def clear_output(wait: bool = False) -> None:
            output = None if self._widgets_entered else output_of_cell()
            if output and wait:
                with quietly():
                    output.show_afresh()
            clear(wait=wait)
            if output:
                with quietly():
                    self._note_clear(output, wait)

        publisher.clear_output = clear_output
        when_imported("ipywidgets", self._watch_widgets)

    def _note_clear(self, output: CellOutput, wait: bool) -> None:
        self._awaiting_clear = output if wait else None
        if wait:
            output.hold(_CLEAR_IS_PENDING)
            self._watch_messages()
        else:
            output.note_cleared()
            output.release(_CLEAR_IS_PENDING)

    def _watch_messages(self) -> None:
        if self._is_watching_messages:
            return
        self._is_watching_messages = True
        send = self._session.send

        @functools.wraps(send)
        def send_and_note(stream: Any, msg_or_type: Any, *args: Any, **kwargs: Any) -> Any:
            sent = send(stream, msg_or_type, *args, **kwargs)
            if (output := self._awaiting_clear) and sent and not self._widgets_entered:
                with quietly():
                    self._note_message(output, sent)
            return sent

        self._session.send = send_and_note

    def _note_message(self, output: CellOutput, message: dict[str, Any]) -> None:
        if message["header"]["msg_type"] in _OUTPUT_KINDS and output.is_in_cell_of(message):
            self._note_clear(output, wait=False)

    def _watch_widgets(self, ipywidgets: Any) -> None:
        observe(ipywidgets.Output, "__enter__", before=self._entering)
        observe(ipywidgets.Output, "__exit__", after=self._left, failed=self._left)

    def _entering(self, _widget: Any) -> None:
        with self._lock:
            self._widgets_entered += 1
        if output := self._output_of_cell():
            output.hold(_IN_WIDGET)

    def _left(self, _widget: Any, _result: Any = None) -> None:
        with self._lock:
            self._widgets_entered = max(self._widgets_entered - 1, 0)
        if not self._widgets_entered and (output := self._output_of_cell()):
            output.release(_IN_WIDGET)
