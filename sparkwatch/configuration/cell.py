"""Reads and checks a whole `%%configure` cell. Every span is in offsets into the cell's source."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..text_file import GUESSED, UnreadableFile, read_text
from .body import Body, check_body
from .configuration import Configuration
from .fit import note_misfits
from .ignored import note_ignored
from .loose_json import is_blank, looks_like_json, read_json
from .properties import read_properties
from .start_rules import note_broken_rules
from .syntax import Note, ParsedObject, Span, Unreadable
from .target import SessionTarget
from .verbatim import note_verbatim

_MAGIC = re.compile(r"\s*(%%?configure)")
_OPTION = re.compile(
    r"""[^\S\n]+(?:
        (?P<force>[-\u2013\u2014]f|(?:--|[\u2013\u2014])force)
      | (?P<stop_first>(?:--|[\u2013\u2014])stop-first)
      | (?:--|[\u2013\u2014])file(?:=|[^\S\n]+)
        (?:["'\u201c\u2018](?P<quoted>[^\n]*?)["'\u201d\u2019]|(?P<path>\S+))
    )(?=[\s{]|$)""",
    re.VERBOSE,
)
#: A body may begin on the magic's line.
_REST_OF_LINE = re.compile(r"[^\S\n]*(?:(?=\{)|(?:(?:#|//)[^\n]*)?(?:\n|$)|(?P<stray>[^\n]+))")


@dataclass
class Heading:
    """The cell's first line, with the magic and its options."""

    magic: Span
    force: bool
    stops_first: bool
    file: str | None
    body_start: int


@dataclass
class CheckedCell:
    configuration: Configuration = field(default_factory=Configuration)
    notes: list[Note] = field(default_factory=list)
    force: bool = False
    #: Whether to stop the running session before the new one is started.
    stops_first: bool = False
    #: The cell with its body rewritten as plain JSON, if that would fix every error.
    mended: str | None = None

    @property
    def is_refused(self) -> bool:
        return any(note.severity == "error" for note in self.notes)


def check_cell(source: str, target: SessionTarget) -> CheckedCell:
    try:
        heading = read_heading(source)
        members, is_flat = read_body(source, heading.body_start)
        body = check_body(members, is_flat)
        if heading.file:
            _add_file(body, heading, target)
    except Unreadable as fault:
        return CheckedCell(notes=[fault.note])
    own_master = body.configuration.conf.get("spark.master")
    master = own_master if own_master and target.client in (None, "pyspark") else target.master
    note_ignored(body, target, master)
    note_misfits(body, target, master)
    note_broken_rules(body, target, master)
    if target.is_verbatim and heading.stops_first:
        message = "sparkmagic has no --stop-first. Its -f always stops the old session first."
        body.notes.append(Note("error", message, heading.magic))
    if target.is_verbatim:
        note_verbatim(body, source[heading.body_start :], target, heading.magic)
    notes = sorted(body.notes, key=lambda note: note.span)
    cell = CheckedCell(body.configuration, notes, heading.force, heading.stops_first)
    errors = {note for note in body.notes if note.severity == "error"}
    if errors and errors <= set(body.mendable) and not heading.file:
        text = json.dumps(body.configuration.body(), indent=2, ensure_ascii=False)
        cell.mended = f"{source[: heading.body_start].rstrip()}\n{text}"
    return cell


def read_heading(source: str) -> Heading:
    magic = _MAGIC.match(source)
    if not magic:
        raise Unreadable("The cell does not begin with %%configure.", Span(0, 0))
    force, stops_first, file, position = False, False, None, magic.end()
    while option := _OPTION.match(source, position):
        stops_first = stops_first or bool(option["stop_first"])
        force = force or stops_first or bool(option["force"])
        file = option["quoted"] or option["path"] or file
        position = option.end()
    rest = _REST_OF_LINE.match(source, position)
    assert rest is not None
    if rest["stray"]:
        message = (
            "%%configure takes only -f and --file PATH, or --stop-first in place of -f. "
            "The body goes on the next line."
        )
        raise Unreadable(message, Span(*rest.span("stray")))
    return Heading(Span(*magic.span(1)), force, stops_first, file, rest.end())


def read_body(text: str, start: int = 0) -> tuple[ParsedObject, bool]:
    """Returns the body, and whether it is flat like spark-defaults.conf rather than JSON."""
    if is_blank(text, start):
        return ParsedObject([], start), True
    if looks_like_json(text, start):
        return read_json(text, start), False
    return read_properties(text, start), True


def read_saved_body(text: str) -> tuple[ParsedObject, bool]:
    """Reads a body from a file, which may also hold a whole cell with its `%%configure` line."""
    is_cell = text.lstrip().startswith("%")
    return read_body(text, read_heading(text).body_start if is_cell else 0)


def line_of(text: str, note: Note) -> int:
    return text.count("\n", 0, note.span.start) + 1


def _add_file(body: Body, heading: Heading, target: SessionTarget) -> None:
    """The cell's own settings win over the file's."""
    assert heading.file is not None
    place = heading.magic
    if target.is_verbatim:
        raise Unreadable("sparkmagic's %%configure has no --file.", place)
    try:
        text, is_guessed = read_text(Path(target.folder, os.path.expanduser(heading.file)))
    except (UnreadableFile, ValueError) as error:
        raise Unreadable(str(error), place) from None
    try:
        from_file = check_body(*read_saved_body(text))
    except Unreadable as fault:
        from_file = Body(notes=[fault.note])
    if not from_file.entries and not from_file.notes:
        body.notes.append(Note("warning", f"{heading.file} has no settings.", place))
    if is_guessed and not json.dumps(from_file.configuration.body(), ensure_ascii=False).isascii():
        body.notes.append(Note("warning", f"{heading.file} {GUESSED}", place))
    for note in from_file.notes:
        message = f"{heading.file}, line {line_of(text, note)}: {note.message}"
        body.notes.append(Note(note.severity, message, place))
    body.configuration = body.configuration.over(from_file.configuration)
    for name, entry in from_file.entries.items():
        body.entries.setdefault(name, replace(entry, key_span=place, value_span=place))
