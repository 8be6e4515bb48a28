"""Tells the user's code from libraries, and finds the user's line on a thread's stack."""

from __future__ import annotations

import linecache
import os
import re
from types import CodeType, FrameType, TracebackType
from typing import TYPE_CHECKING, Any, NamedTuple

from ..description.code import Place
from ..description.run import Run
from ..hooks.method_calls import Call, observe_outcome
from ..runs.threads import RunsByThread

if TYPE_CHECKING:
    import ast

    from .source_text import SourceText

_STANDARD_LIBRARY = os.path.dirname(os.__file__)
_LIBRARY_PACKAGES = ("pyspark", "py4j", "sparkwatch")
#: `%%time` compiles its body under these names, whichever cell it is in.
_TIMED_FILES = ("<timed exec>", "<timed eval>")
_TIME_HEADER = re.compile(r"\s*%%time\b.*\n")
_BLANK_LINES = re.compile(r"(?:[ \t\r]*\n)*")


def is_library(frame: FrameType) -> bool:
    module = module_of(frame)
    return module != "__main__" and _is_library_file(frame.f_code.co_filename, module)


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def _is_library_file(file: str, module: str) -> bool:
    return (
        module.partition(".")[0] in _LIBRARY_PACKAGES
        or file.startswith((_STANDARD_LIBRARY, "<"))
        or "site-packages" in file
        or "dist-packages" in file
    )


class Site(NamedTuple):
    """Where a frame of the user's stood. It holds none of the frame's values."""

    text: SourceText
    code: CodeType
    instruction: int
    line: int
    #: The name of the function that it was calling.
    called: str
    caller: Site | None

    def call(self) -> ast.Call | None:
        if not self.called:
            return None
        return self.text.call_at(self.code, self.instruction, self.line, self.called)

    def place(self) -> Place:
        from .source_text import line_of

        call = self.call()
        place = self.text.place_at(line_of(call) if call else self.line)
        caller = self.caller.place() if self.caller else place
        return place if caller == place else place._replace(caller=caller)


class _CompiledCell(NamedTuple):
    cell_id: str
    whole: str
    #: The part of `whole` that IPython compiled, and what its transformers made of that part.
    raw: str
    compiled: str


class UserCode:
    def __init__(self, shell: Any, threads: RunsByThread) -> None:
        """`shell` is None in a script, whose code is all in files."""
        self._threads = threads
        self._running: tuple[Run, str] | None = None
        #: By the name of the file that IPython compiled it as.
        self._cells: dict[str, _CompiledCell] = {}
        #: By file name. None for a library.
        self._texts: dict[str, SourceText | None] = {}
        self._timed_text: SourceText | None = None
        if shell:
            compiler = next(each for each in type(shell.compile).__mro__ if "cache" in vars(each))
            observe_outcome(compiler, "cache", self._note_compiled)

    def note_begin(self, run: Run, source: str) -> None:
        self._running, self._timed_text = (run, source), None

    def site_of(self, innermost: FrameType | None) -> Site | None:
        """The innermost of the user's frames, with the outermost frame of a cell as its caller."""
        inner = outer = None
        texts = self._texts
        frame, called = innermost, ""
        while frame is not None:
            code = frame.f_code
            file = code.co_filename
            if text := texts[file] if file in texts else self._text_of_frame(frame):
                is_in_cell = file in self._cells or file in _TIMED_FILES
                if is_in_cell or not inner:
                    site = Site(text, code, frame.f_lasti, frame.f_lineno or 1, called, None)
                    inner, outer = (inner, site) if inner else (site, None)
                if is_in_cell and code.co_name == "<module>":
                    break
            frame, called = frame.f_back, code.co_name
        return inner._replace(caller=outer) if inner and outer else inner

    def site_at(self, entry: TracebackType) -> Site | None:
        """For an entry of a traceback. None if its frame is a library's."""
        text = self._text_of_frame(entry.tb_frame)
        if not text:
            return None
        called = entry.tb_next.tb_frame.f_code.co_name if entry.tb_next else ""
        return Site(text, entry.tb_frame.f_code, entry.tb_lasti, entry.tb_lineno, called, None)

    def is_known(self, file: str) -> bool:
        """Whether a file that a worker names is a cell, or one of the user's on this machine."""
        return file in self._cells or (os.path.isfile(file) and "pyspark" not in file)

    def text_of_file(self, file: str, module: str = "") -> SourceText | None:
        """None for a library, and for code whose cell is not known."""
        try:
            return self._texts[file]
        except KeyError:
            text = self._texts[file] = self._read(file, module)
            return text

    def _text_of_frame(self, frame: FrameType) -> SourceText | None:
        file = frame.f_code.co_filename
        if file in _TIMED_FILES:
            return self._timed_text_with(frame.f_code)
        return self.text_of_file(file, module_of(frame))

    def _read(self, file: str, module: str) -> SourceText | None:
        from .source_text import SourceText

        if cell := self._cells.get(file):
            return _text_of_cell(cell)
        if _is_library_file(file, module) or "ipykernel_" in file:
            return None
        return SourceText("".join(linecache.getlines(file)), file=os.path.abspath(file))

    def _timed_text_with(self, code: CodeType) -> SourceText | None:
        """The body of the running `%%time` cell, unless an earlier such cell defined this code."""
        run, source = self._running or (None, "")
        if not run or not (header := _TIME_HEADER.match(source)):
            return None
        if self._timed_text is None:
            body = source[header.end() :]
            compiled = body[_blank_start_of(body) :]
            self._timed_text = _text_of_cell(_CompiledCell(run.cell_id, source, body, compiled))
        name = code.co_name
        is_here = name.startswith("<") or f"def {name}(" in source
        return self._timed_text if is_here and (name != "<lambda>" or "lambda" in source) else None

    def _note_compiled(self, call: Call) -> None:
        if call.error or not self._running or self._running[0] is not self._threads.current():
            return
        run, source = self._running
        compiled = call.args[0]
        raw = call.kwargs.get("raw_code") or compiled
        # `%%capture` compiles a part of its cell, and `%run` the cells of another notebook.
        if raw.strip() in source:
            self._cells[call.result] = _CompiledCell(run.cell_id, source, raw, compiled)
            # A module may have been edited and reloaded, and a cell's code be in another cell now.
            self._texts = {file: text for file, text in self._texts.copy().items() if text is None}
            self._texts.pop(call.result, None)


def _text_of_cell(cell: _CompiledCell) -> SourceText:
    from .source_text import SourceText

    # IPython drops the blank lines at the start of what it compiles.
    start = cell.whole.rfind(cell.raw[_blank_start_of(cell.raw) :].rstrip())
    offset = cell.whole.count("\n", 0, max(start, 0))
    return SourceText(cell.compiled, cell_id=cell.cell_id, whole=cell.whole, offset=offset)


def _blank_start_of(text: str) -> int:
    blank = _BLANK_LINES.match(text)
    return blank.end() if blank else 0
