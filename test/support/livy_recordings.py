"""What a real Livy 0.9 answered. test/recordings/README.md describes the recordings."""

import gzip
import json
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "recordings/livy"


def livy_exchanges(name):
    """The requests to Livy in one recording, in order, each with its answer.

    A recording may also hold requests to Spark's own API, which are left out.
    """
    lines = gzip.decompress((FOLDER / f"{name}.jsonl.gz").read_bytes()).splitlines()
    entries = [json.loads(line) for line in lines]
    return [entry for entry in entries if "method" in entry and entry.get("server") != "spark"]
