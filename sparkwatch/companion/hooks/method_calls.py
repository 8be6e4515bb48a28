"""Wraps other packages' methods, to be told when they are called."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from .quiet import quietly


def observe(
    owner: type,
    method: str,
    *,
    before: Callable[[Any], None] | None = None,
    after: Callable[[Any, Any], None] | None = None,
    failed: Callable[[Any], None] | None = None,
) -> None:
    """Call back before and after a method or class method.

    Each callback gets the receiver (`self` or `cls`), and `after` also gets the result.
    """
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
    """Call back once a method has returned or raised, with its arguments and its outcome."""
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
