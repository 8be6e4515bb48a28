"""Waits for the user's code to import a module, so that the companion need not import it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .quiet import quietly


def when_imported(name: str, callback: Callable[[ModuleType], None]) -> None:
    """Call back once other code has imported the module, or at once if it is already imported."""
    if name in sys.modules:
        with quietly():
            callback(sys.modules[name])
        return
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)
    _finder.waiting.setdefault(name, []).append(callback)


class _NoticingFinder:
    def __init__(self) -> None:
        self.waiting: dict[str, list[Callable[[ModuleType], None]]] = {}
        self._searching: set[str] = set()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        # Another import hook may in turn ask every finder, including this one, which would loop.
        if name not in self.waiting or name in self._searching:
            return None
        self._searching.add(name)
        try:
            for finder in sys.meta_path:
                # Until Python 3.12, a finder may have only find_module.
                spec = hasattr(finder, "find_spec") and finder.find_spec(name, path, target)
                if spec and spec.loader:
                    spec.loader = _NoticingLoader(spec.loader)  # type: ignore[assignment]
                    return spec
            return None
        finally:
            self._searching.discard(name)


class _NoticingLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        for callback in _finder.waiting.pop(module.__name__, ()):
            with quietly():
                callback(module)


_finder = _NoticingFinder()
