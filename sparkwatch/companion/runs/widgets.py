"""Which cell each widget belongs to, so that the Spark work of its callbacks shows there."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..hooks.imports import when_imported
from ..hooks.method_calls import Call, observe, observe_outcome
from .threads import RunsByThread


class WidgetCells:
    """A widget belongs to the cell that last showed it, or else to the cell that made it."""

    def __init__(
        self, shell: Any, threads: RunsByThread, on_handled: Callable[[Call], None]
    ) -> None:
        """`on_handled` is called when a widget's callbacks have returned or raised."""
        self._threads = threads
        self._on_handled = on_handled
        self._observed: set[type] = set()
        #: By the id of the widget's comm, which is its channel to the page.
        self._cell_ids: dict[str, str] = {}
        owner = _class_with("register_comm", shell.kernel.comm_manager)
        observe_outcome(owner, "register_comm", self._opened)
        observe_outcome(owner, "unregister_comm", self._closed)
        when_imported("ipywidgets", self._install)

    def cell_of(self, request: dict[str, Any]) -> str | None:
        """None unless the request is a message to a widget of some cell."""
        if request.get("header", {}).get("msg_type") != "comm_msg":
            return None
        return self._cell_ids.get(request["content"].get("comm_id"))

    def _install(self, ipywidgets: Any) -> None:
        for method in ("_repr_mimebundle_", "_ipython_display_"):  # ipywidgets 8, and 7
            if method in vars(ipywidgets.Widget):
                observe(ipywidgets.Widget, method, before=self._showing)

    def _opened(self, call: Call) -> None:
        comm = call.args[0]
        self._assign(comm.comm_id)
        # IPython's `post_execute` is not enough, since it is left out when a callback raises.
        if (owner := _class_with("handle_msg", comm)) not in self._observed:
            self._observed.add(owner)
            observe_outcome(owner, "handle_msg", self._on_handled)

    def _closed(self, call: Call) -> None:
        self._cell_ids.pop(call.args[0].comm_id, None)

    def _showing(self, widget: Any) -> None:
        self._assign(widget.model_id)
        for child in getattr(widget, "children", ()):
            self._showing(child)

    def _assign(self, comm_id: str) -> None:
        if run := self._threads.current():
            self._cell_ids[comm_id] = run.cell_id


def _class_with(method: str, instance: object) -> type:
    return next(cls for cls in type(instance).__mro__ if method in vars(cls))
