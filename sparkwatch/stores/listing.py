"""The file at an address, or the files below it."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import Any

from .addresses import Address
from .drivers import driver_for
from .faults import StoreFault, fault_of

Entry = dict[str, Any]

#: The same as `DEEPEST_FOLDER` in the reader of logs.
_DEEPEST_FOLDER = 3
_AT_ONCE = 8
#: The names that drivers have for the time of a file's last change.
_TIME_KEYS = ("LastModified", "last_modified", "updated", "mtime", "modificationTime")


def list_files(address: Address, most: int) -> dict[str, Any]:
    """`files` stops at `most`. Each has its `path` from the folder, or is the file itself."""
    with driver_for(address) as driver:
        own = _entry_at(driver, address)
        # Hadoop marks a folder with an empty file of the same name.
        if own["type"] != "directory" and own["size"]:
            return _only(own)
        below = list(islice(_files_below(driver, address), most))
        if not below and own["type"] != "directory":
            return _only(own)
        files = [_described(each, _path_below(address, each["name"])) for each in below]
        return {"isFolder": True, "files": files}


def _entry_at(driver: Any, address: Address) -> Entry:
    try:
        entry: Entry = driver.info(address.path)
    except OSError as error:
        if address.protocol == "s3" and not isinstance(error, FileNotFoundError):
            # That was a HEAD request, whose refusal has no body. A listing's names the cause.
            with suppress(FileNotFoundError):
                driver.ls(address.path)
        # libhdfs finds nothing at all where it cannot connect or log in.
        if address.protocol in ("hdfs", "viewfs") and not driver.exists("/"):
            advice = "Check the host and the port, and that you have a Kerberos ticket."
            raise StoreFault(f"{address.text} cannot be reached. {advice}") from None
        raise
    return entry


def _only(file: Entry) -> dict[str, Any]:
    return {"isFolder": False, "files": [_described(file, file["name"].rpartition("/")[2])]}


def _files_below(driver: Any, address: Address) -> Iterator[Entry]:
    def entries_in(folder: str) -> list[Entry]:
        try:
            listed = driver.ls(folder, detail=True)
        except OSError as error:
            if folder == address.path:
                raise
            # It stays in the list as a file that cannot be read, and costs only its own log.
            fault = str(fault_of(error, _address_of(folder, address), address.protocol))
            return [{"name": folder, "type": "file", "size": 1, "fault": fault}]
        return [each for each in listed if each["name"].strip("/") != folder.strip("/")]

    folders = [address.path]
    with ThreadPoolExecutor(_AT_ONCE) as threads:
        for depth in range(_DEEPEST_FOLDER + 1):
            entries = [each for listed in threads.map(entries_in, folders) for each in listed]
            folders = [each["name"] for each in entries if each["type"] == "directory"]
            if depth == 0 and driver.async_impl and _are_many_rolling_logs(folders):
                # An object store lists a thousand files of any depth in one request.
                found = driver.find(address.path, detail=True).values()
                yield from (each for each in found if not each["name"].endswith("/"))
                return
            yield from (each for each in entries if each["type"] != "directory")


def _address_of(folder: str, root: Address) -> str:
    return root.text.rstrip("/") + "/" + _path_below(root, folder)


def _path_below(root: Address, name: str) -> str:
    return name.strip("/").removeprefix(root.path.strip("/")).lstrip("/")


def _are_many_rolling_logs(folders: list[str]) -> bool:
    others = [each for each in folders if "eventlog_v2_" not in each.rstrip("/").rpartition("/")[2]]
    return len(folders) > 2 * _AT_ONCE and len(others) <= 2


def _described(file: Entry, path: str) -> Entry:
    described = {"path": path, "size": file["size"] or 0, "modifiedAt": _modified_ms(file)}
    return {**described, "fault": file["fault"]} if "fault" in file else described


def _modified_ms(file: Entry) -> float | None:
    key = next((key for key in _TIME_KEYS if file.get(key)), None)
    time = key and file[key]
    if isinstance(time, str):
        time = datetime.fromisoformat(time.replace("Z", "+00:00"))
    if isinstance(time, datetime):
        return time.timestamp() * 1000
    return float(time * (1 if key == "modificationTime" else 1000)) if time else None
