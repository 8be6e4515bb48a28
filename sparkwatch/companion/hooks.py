"""Ways to notice what other code does without changing it, importing it, or failing it."""

from __future__ import annotations

import atexit
import functools
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

# Whatever a kernel logs ends up in a cell, so this logger is silent until given a handler.
log = logging.getLogger("sparkwatch.kernel")
log.addHandler(logging.NullHandler())
log.propagate = False


@contextmanager
def quietly() -> Iterator[None]:
    """Keep our faults out of the user's cell. An interrupt still gets through."""
    try:
        yield
    except Exception:
        log.exception("The companion skipped a step")


class _OwnThread(threading.Thread):
    pass


def start_own_thread(work: Callable[[], None]) -> threading.Thread:
    """A thread of the companion's: it works for no run, prints nothing, and holds up no exit."""
    thread = _OwnThread(target=quietly()(work), name="sparkwatch", daemon=True)
    thread.start()
    return thread


def is_own_thread() -> bool:
    return isinstance(threading.current_thread(), _OwnThread)


def at_exit(work: Callable[[], None]) -> None:
    """As the kernel exits, but not as a fork of it does."""
    owner = os.getpid()
    atexit.register(lambda: work() if os.getpid() == owner else None)


def observe(
    owner: type,
    method: str,
    *,
    before: Callable[[Any], None] | None = None,
    after: Callable[[Any, Any], None] | None = None,
    failed: Callable[[Any], None] | None = None,
) -> None:
    """Call back around a method or class method. `after` gets the receiver and the result."""
    declared = vars(owner)[method]
    on_class = isinstance(declared, classmethod)
    original = declared.__func__ if on_class else declared

    @functools.wraps(original)
    def observed(receiver: Any, /, *args: Any, **kwargs: Any) -> Any:
        if before:
            with quietly():
                before(receiver)
        try:
            result = original(receiver, *args, **kwargs)
        except BaseException:
            if failed:
                with quietly():
                    failed(receiver)
            raise
        if after:
            with quietly():
                after(receiver, result)
        return result

    setattr(owner, method, classmethod(observed) if on_class else observed)


class Call(NamedTuple):
    receiver: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    result: Any = None
    error: BaseException | None = None


def observe_outcome(owner: type, method: str, callback: Callable[[Call], None]) -> None:
    """Call back once a method has returned or raised, with all that it was given."""
    original = vars(owner)[method]

    @functools.wraps(original)
    def observed(receiver: Any, /, *args: Any, **kwargs: Any) -> Any:
        try:
            result = original(receiver, *args, **kwargs)
        except BaseException as error:
            with quietly():
                callback(Call(receiver, args, kwargs, error=error))
            raise
        with quietly():
            callback(Call(receiver, args, kwargs, result))
        return result

    setattr(owner, method, observed)


def when_imported(name: str, callback: Callable[[ModuleType], None]) -> None:
    """Call back once the module has been imported by someone else, or now if it has been."""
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
        # Other import hooks ask the remaining finders too, this one among them.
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
