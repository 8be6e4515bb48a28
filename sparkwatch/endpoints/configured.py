"""All configured endpoints: Jupyter's `Sparkwatch.endpoints`, and sparkmagic's.

A server passes its endpoints to its kernels in a private file. That way the kernels also get the
endpoints from the server's command line, and need not run its configuration files, which are Python
programs.
"""

from __future__ import annotations

import atexit
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_config_path
from traitlets import Dict, List, Unicode
from traitlets.config import Application, Config, Configurable

from .endpoint import BadEndpoint, Endpoint, read_endpoint
from .sparkmagic_file import sparkmagic_endpoints, sparkmagic_path

_HANDOVER_VARIABLE = "SPARKWATCH_ENDPOINTS_FILE"
_FILES = ("jupyter_config", "jupyter_server_config", "jupyter_lab_config")


class Sparkwatch(Configurable):
    endpoints: Dict[str, Any] = Dict(
        help="Livy, Ambari and History servers by name: each a URL, or a dictionary of settings."
    ).tag(config=True)
    log_folders: List[str] = List(
        Unicode(),
        help="The addresses, such as s3a://bucket/logs, below which event logs may be read.",
    ).tag(config=True)
    ca_file = Unicode(
        help="A PEM file of certificate authorities to trust, besides the system's."
    ).tag(config=True)
    ui_link = Unicode(
        help="The link to Spark's UI, such as {base_url}proxy/{port}/jobs/. "
        "{host} and {app_id} are filled in too."
    ).tag(config=True)


@dataclass
class Endpoints:
    by_name: dict[str, Endpoint] = field(default_factory=dict)
    #: What is wrong with each endpoint that could not be read. The other endpoints still work.
    problems: list[str] = field(default_factory=list)

    def of_type(self, type: str) -> list[Endpoint]:
        return [each for each in self.by_name.values() if each.type == type]


def configured_endpoints(from_jupyter: Mapping[str, Any]) -> Endpoints:
    endpoints = Endpoints()
    sources = {"Jupyter's configuration": from_jupyter}
    try:
        sources[str(sparkmagic_path())] = sparkmagic_endpoints()
    except BadEndpoint as error:
        endpoints.problems.append(str(error))
    for source, entries in sources.items():
        for name, settings in entries.items():
            try:
                endpoints.by_name.setdefault(name, read_endpoint(name, settings, source))
            except BadEndpoint as error:
                endpoints.problems.append(str(error))
    return endpoints


def hand_over(from_jupyter: Mapping[str, Any], runtime_dir: str) -> None:
    """The server calls this before it starts any kernel."""
    os.environ[_HANDOVER_VARIABLE] = ""
    if from_jupyter:
        os.makedirs(runtime_dir, mode=0o700, exist_ok=True)
        handle, path = tempfile.mkstemp(".json", "sparkwatch-endpoints-", runtime_dir)
        with os.fdopen(handle, "w", encoding="utf-8") as stream:
            json.dump(from_jupyter, stream, default=str)
        atexit.register(Path(path).unlink, missing_ok=True)
        os.environ[_HANDOVER_VARIABLE] = path


def endpoints_for_kernel() -> Endpoints:
    """With no server, as under `jupyter execute`, the kernel reads Jupyter's files itself."""
    handed = os.environ.get(_HANDOVER_VARIABLE)
    if handed == "":
        return configured_endpoints({})
    if handed and os.path.exists(handed):
        return configured_endpoints(json.loads(Path(handed).read_text(encoding="utf-8")))
    reader = Application(config=Config())
    for name in _FILES:
        reader.load_config_file(name, jupyter_config_path())
    return configured_endpoints(Sparkwatch(config=reader.config).endpoints)
