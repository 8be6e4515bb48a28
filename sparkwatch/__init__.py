"""Sparkwatch's entry points. Every kernel imports this, so it imports nothing up front."""

from __future__ import annotations

TYPE_CHECKING = False  # Importing `typing` would slow each start of the command.
if TYPE_CHECKING:
    from jupyter_server.serverapp import ServerApp


def attach() -> str:
    """Start the companion in this kernel, if it has not started yet.

    Returns why it cannot work here, or an empty string. It never raises or prints.
    """
    try:
        from .companion.attach import attach_once

        return attach_once()
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def load_ipython_extension(_shell: object) -> None:
    attach()


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": "sparkwatch"}]


def _load_jupyter_server_extension(app: ServerApp) -> None:
    from .server.routes import install

    install(app)
