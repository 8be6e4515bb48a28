"""A session's log. Livy keeps only the last 200 lines, so earlier lines are kept here."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence

from ..masking import mask_text

GAP = "[Livy had already dropped the lines that were here]"

#: Livy puts these headings between the sections of a log. A section of diagnostics is replaced
#: whole each time, while the other sections grow.
_STREAMS = ("stdout:", "stderr:")
_DRIVER = "The driver's log:"
_HEADINGS = (*_STREAMS, "YARN Diagnostics:", "Kubernetes Diagnostics:", _DRIVER)
_MAX_LINES = 5000
_LONGEST_LINE = 2000


class SessionLog:
    def __init__(self) -> None:
        #: Called with the new lines, unmasked. It gets each line once.
        self.on_new: Callable[[list[str]], None] = lambda lines: None
        self._lock = threading.Lock()
        self._sections: dict[str, list[str]] = {}

    def add(self, latest: list[str]) -> None:
        """Livy's offsets shift as it drops lines, so new lines are found by their overlap."""
        sections: dict[str, list[str]] = {"": []}
        lines = sections[""]
        for line in latest:
            if line.strip() in _HEADINGS:
                lines = sections.setdefault(line.strip(), [])
            else:
                lines.append(line[:_LONGEST_LINE] + (" [cut]" if line[_LONGEST_LINE:] else ""))
        with self._lock:
            for heading, lines in sections.items():
                kept = [] if "Diagnostics" in heading else self._sections.get(heading, [])
                if lines:
                    joined = _joined(kept, lines)
                    if joined != self._sections.get(heading):
                        self.on_new(joined[len(kept) :])
                    self._sections[heading] = joined[-_MAX_LINES:]

    def add_tail(self, latest: Sequence[str]) -> None:
        """For a log's last few lines, in which the heading of a stream comes and goes."""
        self.add([line for line in latest if line.strip() not in _STREAMS])

    def add_driver_lines(self, latest: Sequence[str]) -> None:
        """For the driver's own log, which is not a part of Livy's."""
        self.add([_DRIVER, *latest])

    def lines(self, masked: bool = True) -> list[str]:
        with self._lock:
            sections = sorted(self._sections.items(), key=lambda each: "Diagnostics" in each[0])
        lines = [line for _, section in sections for line in section]
        return [mask_text(line) for line in lines] if masked else lines


def _joined(kept: list[str], latest: list[str]) -> list[str]:
    for overlap in range(min(len(kept), len(latest)), 0, -1):
        if kept[-overlap] == latest[0] and kept[-overlap:] == latest[:overlap]:
            return kept + latest[overlap:]
    return [*kept, GAP, *latest] if kept else latest
