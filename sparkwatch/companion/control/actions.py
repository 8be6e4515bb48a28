"""What the gateway may ask of the companion."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...endpoints.faults import EndpointFault
from ..pyspark.driver_log import read_driver_log

if TYPE_CHECKING:
    from ...endpoints.transport import Reply
    from ..assembly import Companion
    from .port import Action


class Actions:
    def __init__(self, companion: Companion) -> None:
        self._companion = companion

    def by_name(self) -> dict[str, Action]:
        return {
            "cancel": self.cancel,
            "log": self.log,
            "stop": self.stop,
            "ask": self.ask,
            "emitter": self.emitter,
        }

    def cancel(self, request: dict[str, Any]) -> None:
        self._companion.canceller.cancel(request["tag"])
        self._companion.classic.cancel_jobs(request["session"], request["jobs"])

    def log(self, request: dict[str, Any]) -> dict[str, Any]:
        if link := self._companion.link_of(request["session"]):
            return {"lines": link.read_log()}
        return {"lines": read_driver_log(self._companion.description.folder.driver_log)}

    def emitter(self, request: dict[str, Any]) -> dict[str, Any]:
        return self._companion.emitter_status(request["session"])

    def stop(self, request: dict[str, Any]) -> dict[str, Any]:
        companion = self._companion
        if link := companion.link_of(request["session"]):
            link.stop()
        for session in companion.description.sessions:
            if session.id == request["session"] and session.is_alive:
                if session.kind == "connect":
                    companion.connect.stop(session)
                elif companion.launcher:
                    companion.launcher.stop()
        return {}

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        """A question to an endpoint, with the login that this kernel has for it."""
        from ...livy.overview import answer

        for link in reversed(self._companion.links):
            if link.client.endpoint.id == request["endpoint"]:
                return answer(link.client, request)
        raise EndpointFault("connection", "The kernel no longer uses this endpoint.")

    def relay(self, path: str) -> Reply:
        """`path` is a session's id, and then a path of Spark's UI."""
        session_id, _, below = path.partition("/")
        if link := self._companion.link_of(session_id):
            return link.ui_search.relay(below)
        raise EndpointFault("connection", "The kernel has no such session.")
