"""What Python and TypeScript must agree on, as JSON that both read or are tested against."""

from __future__ import annotations

import json
import os
from typing import Any


def read_contract(name: str) -> Any:
    """The content of a file in this folder, such as "protocol.json"."""
    with open(os.path.join(os.path.dirname(__file__), name), encoding="utf-8") as stream:
        return json.load(stream)
