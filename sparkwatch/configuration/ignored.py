"""The checks for settings that would have no effect where the session is to run."""

from __future__ import annotations

from .body import Body
from .keys import ADDED, FIELDS, REMOVED, SERVICE_FIELDS
from .target import ClusterManager, SessionTarget, manager_of, release_of

_EXECUTOR_SIZES = (
    "spark.executor.memory",
    "spark.executor.cores",
    "spark.executor.instances",
    "spark.cores.max",
    "spark.dynamicAllocation.",
)
_OVERHEADS = ("spark.executor.memoryOverhead", "spark.driver.memoryOverhead")
_SET_BY_LIVY = ("spark.master", "spark.submit.deployMode")


def note_ignored(body: Body, target: SessionTarget, master: str | None) -> None:
    settings = body.configuration.settings()
    for name, entry in body.entries.items():
        reason = (
            _ignored_by_client(entry.key, target)
            or _ignored_by_spark(name, release_of(target.spark_version))
            or _ignored_by_manager(name, manager_of(master), settings)
        )
        if reason:
            body.warn(entry, f"{entry.key} is ignored: {reason}")


def unsupported_by_livy(key: str, target: SessionTarget) -> str | None:
    """Why this Livy would refuse a field, or None. Our own magics leave such a field out."""
    release = release_of(target.livy_version)
    if key in target.missing_fields:
        return "this endpoint has no such field."
    if key in FIELDS and release and release < FIELDS[key].since:
        return f"it needs Livy {_dotted(FIELDS[key].since)}, and this is {_dotted(release)}."
    return None


def _ignored_by_client(key: str, target: SessionTarget) -> str | None:
    if target.client == "connect":
        return "a Spark Connect server is configured where it is started."
    if key in SERVICE_FIELDS and not target.is_livy:
        services = "Fabric" if key == "environment" else "Synapse or Fabric"
        return f"it is for a session on {services}." if target.client else None
    if target.client == "pyspark":
        is_for_livy = key.startswith("livy.rsc.") or (key in FIELDS and not FIELDS[key].spark_key)
        return "it is for Livy, and this session runs in the kernel." if is_for_livy else None
    if target.client == "sparkmagic" and key in ("kind", "heartbeatTimeoutInSecond"):
        return "sparkmagic replaces it with its own."
    if target.client and key in _SET_BY_LIVY:
        return "the Livy server sets it, and may refuse a session that asks for it."
    return None if target.is_verbatim else unsupported_by_livy(key, target)


def _ignored_by_spark(name: str, release: tuple[int, int] | None) -> str | None:
    for key, (removed_in, advice) in REMOVED.items():
        # Without a version, assume only that it is Spark 3 or later.
        if _covers(key, name) and (release or (3, 0)) >= removed_in:
            return f"Spark has not used it since {_dotted(removed_in)}. {advice}".rstrip()
    for key, added_in in ADDED.items():
        if _covers(key, name) and release and release < added_in:
            return f"it needs Spark {_dotted(added_in)}, and this is {_dotted(release)}."
    return None


def _ignored_by_manager(
    name: str, manager: ClusterManager | None, settings: dict[str, str]
) -> str | None:
    if manager is None:
        return None
    for own in ("yarn", "kubernetes"):
        if name.startswith(f"spark.{own}.") and manager != own:
            return f"it is for {'YARN' if own == 'yarn' else 'Kubernetes'} alone."
    if manager == "local" and name.startswith(_EXECUTOR_SIZES):
        return "local mode has no executors. Set driverMemory, and the cores in local[N]."
    if manager in ("local", "standalone") and name.startswith(_OVERHEADS):
        return "only YARN and Kubernetes add overhead."
    if manager == "local" and name == "spark.driver.cores":
        return "local mode takes its cores from local[N]."
    if manager == "standalone" and name == "spark.executor.instances":
        cores = settings.get("spark.executor.cores", "")
        is_known = cores.isdigit() and settings[name].isdigit()
        total = int(cores) * int(settings[name]) if is_known else "executors times their cores"
        return f"a standalone master counts cores. Set spark.cores.max to {total}."
    if manager in ("yarn", "kubernetes") and name == "spark.cores.max":
        return "it is for a standalone master. Set numExecutors."
    return None


def _covers(key: str, name: str) -> bool:
    return name.startswith(key) if key.endswith(".") else name == key


def _dotted(release: tuple[int, int]) -> str:
    return f"{release[0]}.{release[1]}"
