"""How long to wait between polls of Livy."""

from __future__ import annotations

from ...livy.dialects import Dialect

_LONGEST_S = 2.0
#: A managed service throttles its clients, and the monitor needs a share of what it allows.
_SHORTEST_IF_MANAGED_S = 0.5


def statement_pause(dialect: Dialect, waited_s: float) -> float:
    """It grows with the time that the statement has taken so far."""
    shortest, share = (_SHORTEST_IF_MANAGED_S, 0.15) if dialect.is_managed else (0.02, 0.02)
    return min(max(waited_s * share, shortest), _LONGEST_S)


def starting_pause(dialect: Dialect, waited_s: float, is_held_up: bool) -> float:
    """Short for Apache Livy, whose log soon drops the line that names the port of Spark's UI."""
    if dialect.is_managed:
        return statement_pause(dialect, waited_s)
    return _LONGEST_S if is_held_up else 0.3
