"""The samples of what a run's thread did, in a size that does not grow with the run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

FIRST_STEP_MS = 20
_MAX_SAMPLES = 400
_FIRST_LETTER = ord("0")
#: The number of printable ASCII characters from "0" to "z".
_MAX_ACTIVITIES = 75


#: How rows move between Python and the JVM. `objects` goes through Arrow, and then makes a Python
#: object of each nested value.
Route = Literal["", "rows", "arrow", "objects"]


class Activity(NamedTuple):
    #: The part of the time account that this activity counts towards.
    part: Literal["python", "planning", "transfer", "startup", "other"]
    #: The function of PySpark's that the user's code called, such as `withColumn`.
    call: str = ""
    #: How that call moves rows between Python and the JVM, if it does.
    route: Route = ""


@dataclass(frozen=True)
class Timeline:
    """Sample `n` stands for the step that begins `n * step_ms` after the run's start.

    Each sample is one character: "0" for the first of `activities`, "1" for the second, and so on
    through ASCII. When there are too many samples, every other one is dropped and the step doubles.
    """

    step_ms: int = FIRST_STEP_MS
    activities: tuple[Activity, ...] = ()
    samples: str = ""

    def is_due(self, elapsed_ms: int) -> bool:
        return elapsed_ms // self.step_ms > len(self.samples)

    def until(self, elapsed_ms: int, activity: Activity) -> Timeline:
        """A copy in which every step since the last sample has this activity."""
        activities = self.activities
        if activity not in activities and len(activities) >= _MAX_ACTIVITIES - 5:
            # The last five places are kept for the five parts, without a call or a route.
            activity = Activity(activity.part)
        if activity not in activities:
            activities += (activity,)
        step_ms, samples = self.step_ms, self.samples
        while elapsed_ms // step_ms > _MAX_SAMPLES:
            step_ms, samples = 2 * step_ms, samples[::2]
        letter = chr(_FIRST_LETTER + activities.index(activity))
        return Timeline(step_ms, activities, samples.ljust(elapsed_ms // step_ms, letter))
