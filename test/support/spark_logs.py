"""Real event logs, each with its History Server's answers. test/recordings/README.md lists them."""

import hashlib
import subprocess
import tempfile
from pathlib import Path
from shutil import rmtree

ROOT = Path(__file__).parents[2]


def _unpack(archive):
    """Unpacks an archive into .cache on first use. logs.ts does the same, into the same folder."""
    folder = ROOT / ".cache" / f"spark-logs-{hashlib.sha256(archive.read_bytes()).hexdigest()[:8]}"
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        partial = Path(tempfile.mkdtemp(prefix="unpacking-", dir=folder.parent))
        subprocess.run(["tar", "-xzf", archive, "-C", partial], check=True)
        try:
            partial.rename(folder)
        except OSError:  # Another test process has unpacked the archive meanwhile.
            rmtree(partial)
    return folder


LOGS = _unpack(ROOT / "test/recordings/spark-logs.tar.gz")
