"""What the page asks: the operator whose keys to count, and the ways to reach its input."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Literal

Operator = Literal["join", "aggregate", "window", "other"]


@dataclass(frozen=True)
class Side:
    #: 0 for the left side of a join, or for the only input. 1 for the right side.
    position: int
    #: The key's expressions as the plan prints them, such as `customer_id#12L`.
    keys: tuple[str, ...]
    #: The variable that held this input, if one did.
    variable: str
    #: Where this input is stored, if it is read as it is: a table, or a format and a path.
    table: str
    format: str
    path: str

    @property
    def columns(self) -> list[str] | None:
        """The key's columns, or None if a part of the key is computed."""
        names = [
            re.fullmatch(r"(?:cast\()?([^#()]+)#\d+L?(?: as [\w(),]+\))?", key) for key in self.keys
        ]
        return [name[1] for name in names if name] if all(names) else None

    def selection(self) -> list[str]:
        return ["`{}`".format(name.replace("`", "``")) for name in self.columns or ()]


@dataclass(frozen=True)
class Question:
    run_id: str
    #: The number of the action in `RunCode.actions`.
    action: int
    operator: Operator
    #: How many joins lie before the operator. It tells apart two operators with the same key.
    earlier_joins: int
    sides: tuple[Side, ...]
    keeps_nulls: bool
    fraction: float


def read_question(json: dict[str, Any]) -> Question:
    """Raises KeyError, TypeError or ValueError for anything else than a question."""
    sides = tuple(
        Side(
            int(side["position"] == 1),
            tuple(map(str, side["keys"])),
            *(str(side.get(name) or "") for name in ("variable", "table", "format", "path")),
        )
        for side in json["sides"]
    )
    fraction = float(json["fraction"])
    if not 0 < fraction <= 1 or not 1 <= len(sides) <= 2 or not all(side.keys for side in sides):
        raise ValueError("The question has no key, or no sample.")
    return Question(
        str(json["runId"]),
        int(json["action"]),
        json["operator"],
        int(json["earlierJoins"]),
        sides,
        bool(json["keepsNulls"]),
        fraction,
    )
