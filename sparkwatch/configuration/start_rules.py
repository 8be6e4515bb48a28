"""The bounds, and the rules between settings, that Spark checks as it starts.

test_start_rules.py holds them to real Spark.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from .body import Body
from .target import SessionTarget, manager_of
from .units import MIB, size_in_bytes, time_in_ms


def _number(text: str) -> float:
    return float(text) if re.fullmatch(r"-?[0-9]*\.?[0-9]+(?:[eE]-?[0-9]+)?", text) else math.nan


def _size(text: str, unit: str) -> float:
    size = size_in_bytes(text, unit)
    return math.nan if size is None else size


def _time(text: str, unit: str) -> float:
    time = time_in_ms(text + unit if text.isdigit() else text)
    return math.nan if time is None else time


def _is_on(text: str) -> bool:
    return text.lower() == "true"


class _Rule(NamedTuple):
    keys: tuple[str, ...]
    #: Takes the keys' values. A value that cannot be read is NaN, and so breaks no rule.
    is_broken: Callable[..., bool]
    #: What Spark needs, with `{0}` and `{1}` for the keys.
    need: str
    holds_in_local_mode: bool = True


def _rule(names: str, is_broken: Callable[..., bool], need: str, local: bool = True) -> _Rule:
    return _Rule(tuple(f"spark.{name}" for name in names.split()), is_broken, need, local)


def _choice(name: str, choices: str, normal: Callable[[str], str] = str) -> _Rule:
    need = f"{{0}} to be one of {', '.join(choices.split())}"
    return _rule(name, lambda text: normal(text) not in choices.split(), need)


def _port(name: str) -> _Rule:
    return _rule(
        name,
        lambda text: (port := _number(text)) < 0 or 0 < port < 1024 or port > 65535,
        "{0} to be 0, or from 1024 to 65535",
    )


_RULES = (
    _rule(
        "executor.heartbeatInterval network.timeout",
        lambda beat, timeout: _time(beat, "ms") >= _time(timeout, "s"),
        "{0} to be shorter than {1}",
    ),
    _rule(
        "network.timeout network.timeoutInterval",
        lambda timeout, interval: _time(timeout, "s") < _time(interval, "ms"),
        "{0} to be at least {1}",
    ),
    _rule("memory.fraction", lambda part: _number(part) > 1, "{0} to be at most 1"),
    _rule("memory.storageFraction", lambda part: _number(part) >= 1, "{0} to be below 1"),
    _rule(
        "memory.offHeap.enabled memory.offHeap.size",
        lambda is_on, size: _is_on(is_on) and _size(size, "b") == 0,
        "a {1} above 0 for {0}",
    ),
    _rule(
        "kryoserializer.buffer.max",
        lambda size: _size(size, "m") >= 2048 * MIB,
        "{0} to be at most 2047m",
    ),
    _rule(
        "kryoserializer.buffer",
        lambda size: _size(size, "k") >= 2048 * MIB,
        "{0} to be at most 2047m",
    ),
    _rule("rpc.message.maxSize", lambda size: _number(size) > 2047, "{0} to be at most 2047"),
    _rule(
        "task.cpus executor.cores",
        lambda cpus, cores: _number(cpus) > _number(cores),
        "{0} to be at most {1}",
        local=False,
    ),
    _rule(
        "dynamicAllocation.minExecutors dynamicAllocation.maxExecutors dynamicAllocation.enabled",
        lambda least, most, is_on: _is_on(is_on) and _number(least) > _number(most),
        "{0} to be at most {1}",
        local=False,
    ),
    _rule(
        "dynamicAllocation.executorAllocationRatio dynamicAllocation.enabled",
        lambda ratio, is_on: _is_on(is_on) and (_number(ratio) > 1 or _number(ratio) <= 0),
        "{0} to be above 0, and at most 1",
        local=False,
    ),
    _rule(
        "network.crypto.enabled authenticate",
        lambda is_on, authenticates: _is_on(is_on) and not _is_on(authenticates),
        "{1} to be true for {0}",
    ),
    _rule(
        "executor.extraJavaOptions",
        lambda options: "-Dspark" in options,
        'its own settings in "conf", and not as -Dspark in {0}',
    ),
    _port("ui.port"),
    _port("driver.port"),
    _choice("scheduler.mode", "FIFO FAIR", str.upper),
    _choice("sql.catalogImplementation", "hive in-memory"),
    _choice("log.level", "ALL TRACE DEBUG INFO WARN ERROR FATAL OFF", str.upper),
)

_DEFAULTS = {
    "spark.authenticate": "false",
    "spark.executor.heartbeatInterval": "10s",
    "spark.memory.offHeap.size": "0",
    "spark.network.timeout": "120s",
    "spark.network.timeoutInterval": "60s",
}

#: The settings that a rule may need besides the body's. None of them holds a secret.
RELATED_KEYS = {key for rule in _RULES if len(rule.keys) > 1 for key in rule.keys}


def related_among(settings: Mapping[str, str]) -> dict[str, str]:
    return {key: value for key, value in settings.items() if key in RELATED_KEYS}


def note_broken_rules(body: Body, target: SessionTarget, master: str | None) -> None:
    """A rule that rests on a default is only a warning where the cluster may have another value."""
    given = body.configuration.settings()
    base = target.base_settings if target.client == "pyspark" else None
    settings = {**_DEFAULTS, **(base or {}), **given}
    for rule in _RULES:
        entry = next((body.entries[key] for key in rule.keys if key in given), None)
        values = [settings.get(key, "").strip() for key in rule.keys]
        is_skipped = manager_of(master) == "local" and not rule.holds_in_local_mode
        if not entry or is_skipped or "${" in "".join(values) or not rule.is_broken(*values):
            continue
        others = [key for key in rule.keys if key not in given]
        need = f"Spark needs {rule.need.format(*rule.keys)}"
        if not (rule.holds_in_local_mode or master or target.is_livy):
            body.warn(entry, f"On a cluster, {need}.")
        elif not others:
            body.refuse(entry, f"{need}.")
        elif base is not None:
            body.refuse(entry, f"{need}. {others[0]} is {settings[others[0]]}.")
        else:
            body.warn(entry, f"{need}. By default, {others[0]} is {settings[others[0]]}.")
