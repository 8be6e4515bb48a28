"""What a kernel knows of where its next session will run.

Checks skip whatever is not known.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

ClusterManager = Literal["local", "standalone", "yarn", "kubernetes"]


@dataclass
class SessionTarget:
    """It is part of the description, so its fields cannot be renamed."""

    #: What starts the session: PySpark in the kernel, Connect, our Livy magics, or sparkmagic's.
    client: Literal["pyspark", "connect", "livy", "sparkmagic"] | None = None
    master: str | None = None
    spark_version: str | None = None
    livy_version: str | None = None
    #: The fields that this dialect of Livy does not take.
    missing_fields: list[str] = field(default_factory=list)
    #: The most memory that the cluster gives one container, in bytes.
    container_limit: int | None = None
    #: Whether `%%configure` is sparkmagic's own magic, which sends strict JSON to Livy unchanged.
    is_verbatim: bool = False
    #: The keys of sparkmagic's present `session_configs`, by Spark's names. A body replaces them
    #: all.
    replaced_settings: list[str] = field(default_factory=list)
    #: What the session has without a body, of the settings in `start_rules.RELATED_KEYS`. None
    #: where that is not known, as on a cluster behind Livy.
    base_settings: dict[str, str] | None = None
    #: The folder against which relative paths are resolved.
    folder: str = "."

    @property
    def is_livy(self) -> bool:
        return self.client in ("livy", "sparkmagic")


def manager_of(master: str | None) -> ClusterManager | None:
    forms: dict[ClusterManager, str] = {
        "local": r"local(\[.*\])?",
        "standalone": r"spark://.*|local-cluster\[.*\]",
        "yarn": r"yarn.*",
        "kubernetes": r"k8s.*",
    }
    return next((name for name, form in forms.items() if re.fullmatch(form, master or "")), None)


def release_of(version: str | None) -> tuple[int, int] | None:
    numbers = re.match(r"([0-9]+)\.([0-9]+)", version or "")
    return (int(numbers[1]), int(numbers[2])) if numbers else None
