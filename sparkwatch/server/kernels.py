"""The Jupyter server's kernels, as the gateway asks for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from jupyter_server.serverapp import ServerApp

from ..runtime_folder import RuntimeFolder


class ServerKernels:
    def __init__(self, app: ServerApp) -> None:
        # Jupyter's own handlers find the managers here, where another extension may replace them.
        self._settings = app.web_app.settings

    def ids(self) -> Iterable[str]:
        return list(self._settings["kernel_manager"].list_kernel_ids())

    def folder(self, kernel_id: str) -> RuntimeFolder | None:
        manager = self._settings["kernel_manager"]
        kernel = manager.get_kernel(kernel_id) if kernel_id in manager else None
        connection_file = getattr(kernel, "connection_file", None)
        return RuntimeFolder(connection_file) if connection_file else None

    async def notebook_paths(self) -> Mapping[str, str]:
        """Where several notebooks share a kernel, the first one counts."""
        sessions = await self._settings["session_manager"].list_sessions()
        return {each["kernel"]["id"]: each["path"] for each in reversed(sessions)}
