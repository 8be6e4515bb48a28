"""The folder where a session's diagnostics wait to be delivered. It outlives the kernel."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_core.paths import jupyter_data_dir

from ...file_sharing import once_free
from ...masking import mask_text

_FORMAT = 1
_MAX_LIVY_BYTES = 256 * 2**20
_LIVY_END = b"[The rest of Livy's log is not emitted: it is too long]\n"
#: How long a folder is kept if its diagnostics were never delivered.
_KEPT_S = 30 * 86_400


class EmitterFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        #: The emitter's standard error.
        self.messages = path / "emitter.log"

    @classmethod
    def make(cls) -> EmitterFolder:
        root = Path(jupyter_data_dir(), "sparkwatch", "emitter")
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        for earlier in map(cls, root.iterdir()):
            if not psutil.pid_exists(earlier._read("session.json").get("pid", -1)):
                earlier.remove_if_delivered()
                with suppress(OSError):
                    if time.time() - earlier.path.stat().st_mtime > _KEPT_S:
                        shutil.rmtree(earlier.path)
        return cls(Path(tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=root)))

    def describe(self, pid: int, applications: list[dict[str, Any]], unreachable: object) -> None:
        """Writes session.json, which `src/hosts/cli/commands/emit/source.ts` reads."""
        content = {"format": _FORMAT, "pid": pid, "applications": applications}
        draft = self.path / "session.draft"
        draft.write_text(json.dumps({**content, "unreachable": unreachable}), encoding="utf-8")
        once_free(lambda: os.replace(draft, self.path / "session.json"))

    def add_livy_lines(self, lines: list[str]) -> None:
        with suppress(OSError), (self.path / "livy.log").open("ab") as stream:
            if stream.tell() < _MAX_LIVY_BYTES:
                text = "".join(f"{mask_text(line)}\n" for line in lines)
                stream.write(text.encode(errors="replace"))
                stream.write(b"" if stream.tell() < _MAX_LIVY_BYTES else _LIVY_END)

    def forget_status(self) -> None:
        (self.path / "status.json").unlink(missing_ok=True)

    def status(self) -> dict[str, Any]:
        return {"destinations": [], "notes": [], "isDone": False, **self._read("status.json")}

    def remove_if_delivered(self) -> None:
        if self.status().get("isSpent"):
            shutil.rmtree(self.path, ignore_errors=True)

    def _read(self, name: str) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            return dict(json.loads((self.path / name).read_bytes()))
        return {}
