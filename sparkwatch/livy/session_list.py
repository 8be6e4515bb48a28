"""Goes through an endpoint's sessions from the newest to the oldest, a page at a time.

Synapse lists a month of ended sessions, oldest first, and its `total` counts only the page. So the
end of a long list is found by probing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from .replies import SessionInfo

#: Takes the position of a page's first session, and the most sessions to give.
ReadPage = Callable[[int, int], list[SessionInfo]]


def newest_first(read: ReadPage, size: int) -> Iterator[SessionInfo]:
    """It asks for a page only when that page is needed."""
    first = read(0, size)
    if _is_descending(first):
        pages = _forwards(read, size, first)
    else:
        pages = (page[::-1] for page in _backwards(read, size, first))
    seen: set[str] = set()
    for page in pages:
        for session in page:
            if session.id not in seen:  # A list can shift between two pages.
                seen.add(session.id)
                yield session


def _is_descending(page: list[SessionInfo]) -> bool:
    times = [each.submitted_at for each in page if each.submitted_at]
    return bool(times) and times[0] > times[-1]


def _forwards(read: ReadPage, size: int, first: list[SessionInfo]) -> Iterator[list[SessionInfo]]:
    page, position = first, 0
    while page:
        yield page
        position += len(page)
        page = read(position, size) if len(page) == size else []
        if page[:1] == first[:1]:
            return


def _backwards(read: ReadPage, size: int, first: list[SessionInfo]) -> Iterator[list[SessionInfo]]:
    pages = {0: first}

    def page_at(number: int) -> list[SessionInfo]:
        if number not in pages:
            page = read(number * size, size)
            # A service that does not page gives its first page again.
            pages[number] = [] if page and page[0].id == first[0].id else page
        return pages[number]

    # The last page is `low` or later, and before `high`.
    low, high = 0, None
    while len(page_at(low)) == size and high != low + 1:
        probe = 2 * low + 1 if high is None else (low + high) // 2
        low, high = (probe, high) if page_at(probe) else (low, probe)
    return map(page_at, range(low, -1, -1))
