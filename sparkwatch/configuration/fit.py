"""Checks for settings that would keep a session from starting on its cluster."""

from __future__ import annotations

import re
from pathlib import Path

from .body import Body
from .target import SessionTarget, manager_of
from .units import MIB, format_size, size_in_bytes

#: Spark's defaults for the memory that a container needs besides the heap.
_OVERHEAD_FACTOR = 0.1
_MIN_OVERHEAD = 384 * MIB
_NUMBER = re.compile(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_PATH_SETTINGS = ("spark.jars", "spark.submit.pyFiles", "spark.files", "spark.archives")


def note_misfits(body: Body, target: SessionTarget, master: str | None) -> None:
    settings = body.configuration.settings()
    name = body.entries.get("spark.app.name")
    if name and name.key == "name" and settings.get("spark.app.name", "").isdigit():
        # Livy refuses such a name only after it has started a driver, which is then left running.
        note = body.warn if target.client == "pyspark" else body.refuse
        note(name, "name has only digits, which Livy takes for an id. Add a letter.")
    for role in ("executor", "driver"):
        _note_too_large(body, role, target, master)
    if target.client == "pyspark":
        _note_missing_files(body, Path(target.folder))


def _note_too_large(body: Body, role: str, target: SessionTarget, master: str | None) -> None:
    settings = body.configuration.settings()
    keys = (f"spark.{role}.memory", f"spark.{role}.memoryOverhead")
    entry = next((body.entries[key] for key in keys if key in body.entries), None)
    worker = re.fullmatch(r"local-cluster\[.*,\s*([0-9]+)\s*\]", master or "")
    manager = manager_of(master)
    # For PySpark in the kernel, the limit comes from yarn-site.xml, and so holds only on YARN.
    has_limit = target.is_livy or manager == "yarn"
    limit = int(worker[1]) * MIB if worker else has_limit and target.container_limit
    if not entry or not limit or manager == "local":
        return
    heap = size_in_bytes(settings.get(keys[0], "1g")) or 0
    in_pod = manager == "kubernetes"
    overhead = 0 if manager == "standalone" else _memory_besides_heap(settings, role, heap, in_pod)
    if heap + overhead <= limit:
        return
    total = format_size(heap + overhead)
    if overhead:
        total += f" ({format_size(heap)} and {format_size(overhead)} of overhead)"
    message = f"The {role} needs {total}, but the cluster's limit is {format_size(limit)}."
    if role == "executor":
        body.refuse(entry, f"{message} Ask for less, and for more executors.")
    elif target.client != "pyspark" and manager != "standalone":
        body.warn(entry, f"{message} It will not start if Livy runs drivers in the cluster.")


def _memory_besides_heap(settings: dict[str, str], role: str, heap: int, in_pod: bool) -> int:
    def size(key: str, unit: str = "m") -> int | None:
        return size_in_bytes(settings.get(key, ""), unit)

    overhead = size(f"spark.{role}.memoryOverhead") or size(f"spark.yarn.{role}.memoryOverhead")
    if overhead is None:
        for_pods = settings.get("spark.kubernetes.memoryOverheadFactor", "") if in_pod else ""
        typed = settings.get(f"spark.{role}.memoryOverheadFactor", for_pods)
        factor = float(typed) if _NUMBER.fullmatch(typed) else _OVERHEAD_FACTOR
        least = size(f"spark.{role}.minMemoryOverhead") or _MIN_OVERHEAD
        overhead = max(int(heap // MIB * min(factor, 1000)) * MIB, least)
    if role == "executor":
        overhead += size("spark.executor.pyspark.memory") or 0
        if settings.get("spark.memory.offHeap.enabled", "").lower() == "true":
            overhead += size("spark.memory.offHeap.size", "b") or 0
    return overhead


def _note_missing_files(body: Body, folder: Path) -> None:
    settings = body.configuration.settings()
    for name in _PATH_SETTINGS:
        for path in filter(None, settings.get(name, "").split(",")):
            is_plain = not re.search(r"^\w{2,}:|[*?\[{]", path)  # Neither a URL nor a pattern.
            if is_plain and not _exists(folder / path.partition("#")[0]):
                entry = body.entries[name]
                body.refuse(entry, f"{entry.key} names {path}, which does not exist.")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
