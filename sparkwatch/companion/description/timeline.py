"""The samples of what a run's thread did, in a size that does not grow with the run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .code import Place

FIRST_STEP_MS = 20
_MAX_SAMPLES = 400
_FIRST_LETTER = ord("0")
#: The number of printable ASCII characters from "0" to "z".
_MAX_ACTIVITIES = 75
_MAX_PLACES = 75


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
    `place_samples` tells in the same way which of `places` the thread was at.
    """

    step_ms: int = FIRST_STEP_MS
    activities: tuple[Activity, ...] = ()
    samples: str = ""
    places: tuple[Place | None, ...] = (None,)
    place_samples: str = ""

    def is_due(self, elapsed_ms: int) -> bool:
        return elapsed_ms // self.step_ms > len(self.samples)

    def until(self, elapsed_ms: int, activity: Activity, place: Place | None = None) -> Timeline:
        """A copy in which every step since the last sample has this activity and place."""
        activities = self.activities
        if activity not in activities and len(activities) >= _MAX_ACTIVITIES - 5:
            # The last five letters are kept for the five parts, without a call or a route.
            activity = Activity(activity.part)
        if activity not in activities:
            activities += (activity,)
        step_ms, samples, place_samples = self.step_ms, self.samples, self.place_samples
        while elapsed_ms // step_ms > _MAX_SAMPLES:
            step_ms, samples, place_samples = 2 * step_ms, samples[::2], place_samples[::2]
        places = self.places
        if place not in places:
            places, place_samples = _with_room(places, place_samples)
            places += (place,)
        count = elapsed_ms // step_ms
        return Timeline(
            step_ms,
            activities,
            samples.ljust(count, _letter(activities.index(activity))),
            places,
            place_samples.ljust(count, _letter(places.index(place))),
        )


def _letter(position: int) -> str:
    return chr(_FIRST_LETTER + position)


def _with_room(
    places: tuple[Place | None, ...], samples: str
) -> tuple[tuple[Place | None, ...], str]:
    """If every letter is taken, forgets the place with the fewest samples."""
    if len(places) < _MAX_PLACES:
        return places, samples
    rarest = min(range(1, len(places)), key=lambda position: samples.count(_letter(position)))
    moves = {ord(_letter(each)): _letter(each - 1) for each in range(rarest + 1, len(places))}
    moves[ord(_letter(rarest))] = _letter(0)
    return places[:rarest] + places[rarest + 1 :], samples.translate(moves)
