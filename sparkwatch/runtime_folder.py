"""The private folder through which a kernel's companion talks to the gateway."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from .file_sharing import once_free

FORMAT = 1
_PREFIX = "sparkwatch-"
_TEMPORARY_PREFIX = f"{_PREFIX}temporary-"
_DESCRIPTION = "description.json"


class RuntimeFolder:
    """It lies beside the kernel's connection file, the one path that both sides know."""

    def __init__(self, connection_file: str) -> None:
        connection = Path(connection_file).absolute()
        self.path = connection.with_name(_PREFIX + connection.stem)

    @classmethod
    def at(cls, path: Path) -> RuntimeFolder:
        folder = cls(str(path))
        folder.path = path
        return folder

    @classmethod
    def temporary(cls) -> RuntimeFolder:
        """For a process without a connection file. Only its own sidecar reads this folder."""
        return cls.at(Path(tempfile.mkdtemp(prefix=_TEMPORARY_PREFIX)))

    @property
    def is_temporary(self) -> bool:
        return self.path.name.startswith(_TEMPORARY_PREFIX)

    @property
    def description(self) -> Path:
        return self.path / _DESCRIPTION

    @property
    def driver_log(self) -> Path:
        return self.path / "driver.log"

    def final_record(self, session_id: str) -> Path:
        return self.path / f"final-{session_id}.json"

    def write(self, file: Path, text: str) -> None:
        """Replace a file in one step, with mode 600, so that no reader sees half of it."""
        self.path.mkdir(mode=0o700, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=self.path)
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as stream:
                stream.write(text)
            once_free(lambda: os.replace(draft, file))
        except OSError:
            os.unlink(draft)
            raise

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)


def remove_orphans(runtime_dir: str) -> None:
    """Remove the folders of kernels that were killed before they could do so themselves."""
    for folder in Path(runtime_dir).glob(f"{_PREFIX}kernel-*"):
        connection = folder.with_name(folder.name.removeprefix(_PREFIX) + ".json")
        if not connection.exists():
            RuntimeFolder(str(connection)).remove()
