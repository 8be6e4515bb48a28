"""fsspec's driver for an address, with the user's usual credentials."""

from __future__ import annotations

import getpass
import os
import shutil
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from .addresses import Address
from .faults import StoreFault, fault_of

_lock = threading.Lock()
_drivers: dict[tuple[str, object], Any] = {}


@contextmanager
def driver_for(address: Address) -> Iterator[Any]:
    """Turns any error in the block into a `StoreFault`.

    The driver is then dropped, so that the next one finds credentials that the user has renewed.
    """
    key = (address.protocol, address.options)
    try:
        with _lock:
            if key not in _drivers:
                _drivers[key] = _new_driver(address)
            driver = _drivers[key]
        yield driver
    except StoreFault:
        raise
    except Exception as error:  # Each driver has errors of its own.
        if not isinstance(error, FileNotFoundError):
            _drivers.pop(key, None)
        raise fault_of(error, address.text, address.protocol) from None


def _new_driver(address: Address) -> Any:
    fsspec = import_module("fsspec")
    protocol = "hdfs" if address.protocol == "viewfs" else address.protocol
    if protocol == "hdfs":
        _find_hadoops_classes()
    configured = fsspec.config.conf.get(protocol, {})
    defaults = {key: value for key, value in _defaults(protocol).items() if key not in configured}
    options = {**defaults, **dict(address.options)}
    return fsspec.filesystem(
        protocol, skip_instance_cache=True, use_listings_cache=False, **options
    )


def _defaults(protocol: str) -> dict[str, Any]:
    """What a store's own tools would take from the environment, and its driver does not."""
    if protocol == "webhdfs":
        return {"user": os.environ.get("HADOOP_USER_NAME") or getpass.getuser()}
    if protocol == "dbfs":
        host, token = (os.environ.get(f"DATABRICKS_{name}", "") for name in ("HOST", "TOKEN"))
        if not host or not token:
            raise PermissionError("no token is set")
        return {"instance": host.removeprefix("https://").rstrip("/"), "token": token}
    return {}


def _find_hadoops_classes() -> None:
    """Hadoop's C library starts a JVM, which finds its classes only through CLASSPATH."""
    home = os.environ.get("HADOOP_HOME")
    hadoop = shutil.which("hadoop", path=home and os.path.join(home, "bin"))
    if hadoop and "hadoop" not in os.environ.get("CLASSPATH", ""):
        command = [hadoop, "classpath", "--glob"]
        listed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
        os.environ["CLASSPATH"] = listed.stdout.strip()
