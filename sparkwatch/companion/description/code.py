"""What the description says of the user's code. It has lines and names, and none of the text.

These are tuples, and so lists in JSON, because the description is written often.
"""

from __future__ import annotations

from typing import NamedTuple

#: A job of Spark Connect with this tag, followed by a number, belongs to that action.
ACTION_TAG_PREFIX = "sparkwatch.action."


class Place(NamedTuple):
    """A line of a cell, or of a file."""

    #: Counts from 1.
    line: int
    cell_id: str = ""
    file: str = ""
    #: For a cell, the page finds the line by this after an edit. It is "DIGEST N/M" for the Nth of
    #: M lines with that digest.
    signature: str = ""
    #: For a line in a function, the line of the cell that led to it.
    caller: Place | None = None


class StepFacts(NamedTuple):
    """A call that made a DataFrame or an RDD, or ran one. All turns of a loop are one step."""

    place: Place
    method: str
    #: The names in its arguments, in lower case with spaces between. "?" says that more exist.
    words: str
    #: The positions of the steps that it builds on. A step in a loop can build on itself.
    parents: tuple[int, ...]
    #: The variable that holds its DataFrame. A join adds its other side and its result.
    #: Each is empty if it is not a plain variable.
    variables: tuple[str, ...]


class Period(NamedTuple):
    """When a thread was in an action, in milliseconds from the run's start."""

    start: int
    end: int | None
    action: int


class RunCode(NamedTuple):
    steps: tuple[StepFacts, ...]
    #: The positions of the steps that are actions.
    actions: tuple[int, ...]
    periods: tuple[Period, ...]
