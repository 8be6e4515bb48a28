"""Turns the steps behind a run's actions into the plain table that the description holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...masking import mask_text
from ..description.code import Place, StepFacts
from .source_text import method_of
from .steps import Step, words_in

_MAX_STEPS = 400
_MAX_WORDS = 200
_LONGEST_TEXT = 20_000
_LONGEST_WORD = 60
#: Each column of classic PySpark costs a call into the JVM, so a loop's later turns are left out.
_MAX_COLUMNS_A_STEP = 100
_SOME_ARE_MISSING = "?"
#: Spark 4 prints the arguments of a UDF as the trees that it keeps them in.
_TREE_NOISE = re.compile(r"Origin\([^()]*(?:\([^()]*\)[^()]*)*\)")


@dataclass
class _Entry:
    place: Place
    method: str
    variables: tuple[str, ...]
    words: dict[str, None] = field(default_factory=dict)
    parents: set[int] = field(default_factory=set)
    described: int = 0
    lacks_words: bool = False


class StepTable:
    """A step keeps its position once it has one, and adding a step again changes nothing."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._positions: dict[tuple[Place, str], int] = {}

    @property
    def facts(self) -> tuple[StepFacts, ...]:
        return tuple(
            StepFacts(
                each.place,
                each.method,
                " ".join([*each.words, *_SOME_ARE_MISSING * each.lacks_words]),
                tuple(sorted(each.parents)),
                each.variables,
            )
            for each in self._entries
        )

    def add_lineage(
        self, roots: Sequence[Step], describe: Callable[[Any], str] | None
    ) -> list[int]:
        """Adds these steps and all that they build on. Returns the position of each root.

        `describe` gives a column's text. A step that finds no room has the position -1.
        """
        by_site: dict[tuple[int, int, int, str], int] = {}
        positions: dict[Step, int] = {}
        steps = list(dict.fromkeys(roots))
        known = set(steps)
        for step in steps:
            site = step.site
            key = (
                id(site.code),
                site.instruction,
                site.caller.line if site.caller else 0,
                step.method,
            )
            if key not in by_site:
                by_site[key] = self._position_of(step)
                if by_site[key] >= 0 and describe:
                    self._entries[by_site[key]].lacks_words = False
            positions[step] = by_site[key]
            steps += [parent for parent in dict.fromkeys(step.parents) if parent not in known]
            known.update(step.parents)
        for step, position in positions.items():
            if position >= 0:
                self._take_arguments(self._entries[position], step, describe)
                self.link(position, (positions[parent] for parent in step.parents))
        return [positions[root] for root in roots]

    def add(self, place: Place, method: str, variables: tuple[str, ...]) -> int:
        if (place, method) not in self._positions:
            if len(self._entries) >= _MAX_STEPS:
                return -1
            self._positions[place, method] = len(self._entries)
            self._entries.append(_Entry(place, method, variables))
        return self._positions[place, method]

    def link(self, position: int, parents: Iterable[int]) -> None:
        self._entries[position].parents.update(each for each in parents if each >= 0)

    def add_words(self, position: int, texts: Iterable[str]) -> None:
        _add_words(self._entries[position], texts)

    def _position_of(self, step: Step) -> int:
        call = step.site.call()
        is_direct = call is not None and method_of(call) == step.method
        return self.add(
            step.site.place(),
            step.method,
            step.site.text.variables_of(call) if call and is_direct else (),
        )

    def _take_arguments(
        self, entry: _Entry, step: Step, describe: Callable[[Any], str] | None
    ) -> None:
        while describe and step.columns and entry.described < _MAX_COLUMNS_A_STEP:
            entry.described += 1
            step.texts.append(_TREE_NOISE.sub("", describe(step.columns[-1])[:_LONGEST_TEXT]))
            step.columns.pop()
        entry.lacks_words |= bool(step.columns)
        _add_words(entry, step.texts)


def _add_words(entry: _Entry, texts: Iterable[str]) -> None:
    for text in texts:
        if len(entry.words) >= _MAX_WORDS:
            break
        words = words_in(text if text.isidentifier() else mask_text(text[:_LONGEST_TEXT]))
        entry.words.update((word, None) for word in words if len(word) <= _LONGEST_WORD)
    if len(entry.words) >= _MAX_WORDS:
        entry.words, entry.lacks_words = dict.fromkeys(list(entry.words)[:_MAX_WORDS]), True
