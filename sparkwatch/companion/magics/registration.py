"""Registers the magics with IPython, and the completion of `%%configure`'s keys."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from IPython.core import completer

from ..hooks.quiet import quietly

#: Takes the rest of the magic's line, and the body of its cell.
Magic = Callable[[str, str], None]

_CONFIGURE_HELP = "Size the Spark session: %%configure [-f] [--file PATH]"
_SPARK_HELP = "Run code through Livy: %%spark [-l LANGUAGE] [-o NAME] [-n ROWS]"
_SPARKWATCH_HELP = "Manage Spark sessions. See %sparkwatch help."


def register_magics(shell: Any, configure: Magic, spark: Magic, sparkwatch: Magic) -> None:
    """If another package has a magic of the same name, that magic is left in place."""
    manager = shell.magics_manager
    taken = {*manager.magics["line"], *manager.magics["cell"], *getattr(manager, "lazy_magics", ())}
    for name, run, kind, summary in (
        ("configure", configure, "line_cell", _CONFIGURE_HELP),
        ("spark", spark, "cell", _SPARK_HELP),
        # Also a cell magic, since sparkmagic's kernels make one of any line that begins "%spark".
        ("sparkwatch", sparkwatch, "line_cell", _SPARKWATCH_HELP),
    ):
        if name not in taken:
            shell.register_magic_function(_for_ipython(name, run, summary), kind, name)
    if "configure" not in taken:
        shell.input_transformers_cleanup.append(_allow_empty_body)
    if hasattr(completer, "context_matcher"):  # Before IPython 8.6, a matcher sees only one line.
        as_matcher = completer.context_matcher(identifier="sparkwatch.configure", priority=100)
        shell.Completer.custom_matchers.append(as_matcher(_complete))


def _for_ipython(name: str, run: Magic, summary: str) -> Callable[..., None]:
    def magic(line: str, cell: str | None = None) -> None:
        from ...endpoints.endpoint import BadEndpoint
        from ...endpoints.faults import EndpointFault
        from ..errors import EndpointError

        try:
            run(line, cell or "")
        except (BadEndpoint, EndpointFault) as fault:
            raise EndpointError(str(fault)) from None

    magic.__doc__ = summary
    # If a JSON body begins on the magic's line, IPython would evaluate it as {an expression}.
    magic._ipython_magic_no_var_expand = name == "configure"  # type: ignore[attr-defined]
    return magic


def _allow_empty_body(lines: list[str]) -> list[str]:
    """IPython refuses a cell magic without a body, which `%%configure --file PATH` may be."""
    return [*lines, "\n"] if len(lines) == 1 and lines[0].startswith("%%configure") else lines


def _complete(context: Any) -> Any:
    if context.full_text.lstrip().startswith("%%configure"):
        with quietly():
            from ...configuration.completion import complete_key

            above = context.full_text.split("\n")[: context.cursor_line]
            typed, keys = complete_key("\n".join([*above, context.text_until_cursor]).lstrip())
            completions = [completer.SimpleCompletion(key, type="property") for key in keys]
            return {"completions": completions, "matched_fragment": typed, "suppress": True}
    return {"completions": []}
