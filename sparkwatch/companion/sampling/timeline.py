"""A run's samples, in a size that does not grow with the run."""

from __future__ import annotations

from dataclasses import dataclass

from .stacks import Activity

FIRST_STEP_MS = 20
_MOST_SAMPLES = 400
_FIRST_LETTER = ord("0")
#: As many as there are printable letters from the first on.
_MOST_ACTIVITIES = 75


@dataclass(frozen=True)
class Timeline:
    """Sample `n` stands for the step that begins `n * step_ms` after the run's start.

    It is one letter: `0` for the first of `activities`, and so on through ASCII.
    """

    step_ms: int = FIRST_STEP_MS
    activities: tuple[Activity, ...] = ()
    samples: str = ""

    def is_due(self, elapsed_ms: int) -> bool:
        return elapsed_ms // self.step_ms > len(self.samples)

    def until(self, elapsed_ms: int, activity: Activity) -> Timeline:
        """With this activity for every step that has passed since the last sample."""
        activities = self.activities
        if activity not in activities and len(activities) >= _MOST_ACTIVITIES - 5:
            activity = Activity(activity.part)  # The last places are kept for the five parts.
        if activity not in activities:
            activities += (activity,)
        step_ms, samples = self.step_ms, self.samples
        while elapsed_ms // step_ms > _MOST_SAMPLES:
            step_ms, samples = 2 * step_ms, samples[::2]
        letter = chr(_FIRST_LETTER + activities.index(activity))
        return Timeline(step_ms, activities, samples.ljust(elapsed_ms // step_ms, letter))
