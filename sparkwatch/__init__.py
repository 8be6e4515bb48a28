"""Sparkwatch's entry points. Every kernel imports this, so it imports nothing up front."""

from __future__ import annotations

TYPE_CHECKING = False  # Importing `typing` would slow each start of the command.
if TYPE_CHECKING:
    from jupyter_server.serverapp import ServerApp

    from .companion.blocks import WatchedRun


def attach() -> str:
    """Start the companion in this kernel, if it has not started yet.

    Returns why it cannot work here, or an empty string. It never raises or prints.
    """
    try:
        from .companion.attach import attach_to_kernel

        return attach_to_kernel()
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def watch() -> WatchedRun:
    """Follow the Spark work of a block: `with sparkwatch.watch() as run:`.

    A terminal gets a progress line. At the end the findings go to standard error, and `run.summary`
    has them as a dict.
    """
    from .companion.blocks import WatchedRun

    return WatchedRun()


def load_ipython_extension(_shell: object) -> None:
    if not attach():
        from .companion.attach import started_companion

        started_companion().cells.join_running_cell()


def _open_tunnel() -> None:
    """The extension calls this after `attach`, and so learns that the kernel takes its requests."""
    from .companion.attach import started_companion

    started_companion().open_tunnel()


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": "sparkwatch"}]


def _load_jupyter_server_extension(app: ServerApp) -> None:
    from .server.routes import install

    install(app)
