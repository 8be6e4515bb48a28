"""Registers the magics. Each one's module is imported when it is first run."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from IPython.core.completer import SimpleCompletion, context_matcher

from ..hooks import quietly

if TYPE_CHECKING:
    from ..assembly import Companion

_MAGICS = {
    "configure": (
        "configure",
        "line_cell",
        "Size the Spark session: %%configure [-f] [--file PATH]",
    ),
    "spark": ("spark", "cell", "Run code through Livy: %%spark [-l LANGUAGE] [-o NAME] [-n ROWS]"),
    # sparkmagic's kernels turn a line that begins with %spark into a cell magic.
    "sparkwatch": ("command", "line_cell", "Manage Spark sessions. See %sparkwatch help."),
}


def register(companion: Companion) -> None:
    """A name that another package has taken stays theirs."""
    shell = companion.shell
    manager = shell.magics_manager
    taken = {*manager.magics["line"], *manager.magics["cell"], *manager.lazy_magics}
    for name, (module, kind, summary) in _MAGICS.items():
        if name not in taken:
            shell.register_magic_function(_deferred(companion, module, summary), kind, name)
    if "configure" not in taken:
        shell.input_transformers_cleanup.append(_allow_empty_body)
    as_matcher = context_matcher(identifier="sparkwatch.configure", priority=100)
    shell.Completer.custom_matchers.append(as_matcher(_complete))


def _deferred(companion: Companion, module: str, summary: str) -> Callable[..., None]:
    def magic(line: str, cell: str | None = None) -> None:
        from ...endpoints.endpoint import BadEndpoint
        from ...endpoints.faults import EndpointFault
        from ..errors import EndpointError

        try:
            import_module(f"{__name__}.{module}").run(companion, line, cell or "")
        except (BadEndpoint, EndpointFault) as fault:
            raise EndpointError(str(fault)) from None

    magic.__doc__ = summary
    # IPython would evaluate a body that begins on the magic's line as {an expression}.
    magic._ipython_magic_no_var_expand = module == "configure"  # type: ignore[attr-defined]
    return magic


def _allow_empty_body(lines: list[str]) -> list[str]:
    """IPython refuses a cell magic with nothing under it, as `%%configure --file PATH` has."""
    return [*lines, "\n"] if len(lines) == 1 and lines[0].startswith("%%configure") else lines


def _complete(context: Any) -> Any:
    if context.full_text.lstrip().startswith("%%configure"):
        with quietly():
            from ...configuration.completion import complete_key

            above = context.full_text.split("\n")[: context.cursor_line]
            typed, keys = complete_key("\n".join([*above, context.text_until_cursor]).lstrip())
            completions = [SimpleCompletion(key, type="property") for key in keys]
            return {"completions": completions, "matched_fragment": typed, "suppress": True}
    return {"completions": []}
