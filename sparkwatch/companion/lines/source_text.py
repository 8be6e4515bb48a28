"""The text of a cell or a file, and how a position in its compiled code leads back to a line."""

from __future__ import annotations

import ast
import dis
import re
from collections import defaultdict
from functools import cached_property
from itertools import islice
from types import CodeType

from ..description.code import Place
from ..description.stamps import digest_of

#: These calls return their DataFrame with a remark on it, so its variable still names the result.
_REMARKS = ("hint", "alias")
_MAGIC = re.compile(r"(?:[\w., ]+=\s*)?[!%]")
_ESCAPE = re.compile(r"""(\\[\\'"\n{}])|\\[ -~]""")


class SourceText:
    def __init__(
        self, compiled: str, *, cell_id: str = "", file: str = "", whole: str = "", offset: int = 0
    ) -> None:
        """`compiled` is what Python compiled. For a cell, it begins `offset` lines into `whole`."""
        self.compiled = compiled
        self._cell_id = cell_id
        self._file = file
        self._whole = whole
        self._offset = offset
        self._places: dict[int, Place] = {}

    def place_at(self, compiled_line: int) -> Place:
        if compiled_line not in self._places:
            self._places[compiled_line] = self._make_place(compiled_line)
        return self._places[compiled_line]

    def call_at(self, code: CodeType, instruction: int, line: int, name: str) -> ast.Call | None:
        """The call of a method that an instruction makes.

        In a chain of calls over several lines, Python gives some calls the chain's first line.
        """
        if hasattr(code, "co_positions"):
            _, end_line, _, end_column = next(islice(code.co_positions(), instruction // 2, None))
            call = self._calls_by_end.get((end_line, end_column))
        else:
            call = self._call_without_positions(code, instruction, line, name)
        return call if call and method_of(call) else None

    def _call_without_positions(
        self, code: CodeType, instruction: int, line: int, name: str
    ) -> ast.Call | None:
        """Python 3.10 has only lines. Such calls are told apart by the order of their ends."""
        calls = self._calls_by_end.values()
        instructions = [
            each.offset
            for each in dis.get_instructions(code)
            if each.opname in ("CALL_FUNCTION_KW", "CALL_FUNCTION_EX")
            and any(
                start <= each.offset < end and own == line for start, end, own in code.co_lines()
            )
        ]
        if instruction in instructions:
            written = [call for call in calls if call.lineno == line and _has_no_own_line(call)]
            return (
                written[instructions.index(instruction)]
                if len(written) == len(instructions)
                else None
            )
        named = [call for call in calls if method_of(call) == name and line_of(call) == line]
        return named[0] if len(named) == 1 else None

    def variables_of(self, call: ast.Call) -> tuple[str, ...]:
        """The variable that holds a call's DataFrame. A join adds its other side and its result."""
        own = _variable_in(call.func.value) if isinstance(call.func, ast.Attribute) else ""
        if method_of(call) != "join":
            return (own,)
        others = call.args[:1] or [each.value for each in call.keywords if each.arg == "other"]
        return own, "".join(map(_variable_in, others)), self._targets.get(call, "")

    @cached_property
    def _targets(self) -> dict[ast.expr, str]:
        assignments = (node for node in ast.walk(self.tree) if isinstance(node, ast.Assign))
        return {
            each.value: each.targets[0].id
            for each in assignments
            if isinstance(each.targets[0], ast.Name)
        }

    @cached_property
    def tree(self) -> ast.Module:
        """Empty if the text is no Python."""
        try:
            # Python would warn of an unknown escape again, and so print into the running cell.
            return ast.parse(_ESCAPE.sub(lambda match: match[1] or "  ", self.compiled))
        except (SyntaxError, ValueError, RecursionError):
            return ast.Module([], [])

    @cached_property
    def _calls_by_end(self) -> dict[tuple[int | None, int | None], ast.Call]:
        calls = [node for node in ast.walk(self.tree) if isinstance(node, ast.Call)]
        calls.sort(key=lambda call: (call.end_lineno or 0, call.end_col_offset or 0))
        return {(call.end_lineno, call.end_col_offset): call for call in calls}

    @cached_property
    def _lines(self) -> list[str]:
        return [line.strip() for line in self._whole.split("\n")]

    @cached_property
    def _numbers_by_text(self) -> dict[str, list[int]]:
        numbers = defaultdict(list)
        for number, text in enumerate(self._lines, 1):
            numbers[text].append(number)
        return numbers

    @cached_property
    def _line_numbers(self) -> list[int]:
        """For each compiled line, its number in the cell. IPython joins a continued magic."""
        numbers, is_continued = [], False
        for number, text in list(enumerate(self._lines, 1))[self._offset :]:
            if not is_continued:
                numbers.append(number)
            is_continued = text.endswith("\\") and (is_continued or bool(_MAGIC.match(text)))
        return numbers or [1]

    def _make_place(self, compiled_line: int) -> Place:
        if self._file:
            return Place(compiled_line, file=self._file)
        line = self._line_numbers[min(compiled_line, len(self._line_numbers)) - 1]
        text = self._lines[line - 1]
        alike = self._numbers_by_text[text]
        signature = f"{digest_of(text)} {alike.index(line) + 1}/{len(alike)}"
        return Place(line, self._cell_id, signature=signature)


def method_of(call: ast.Call) -> str:
    return call.func.attr if isinstance(call.func, ast.Attribute) else ""


def line_of(call: ast.Call) -> int:
    """The line that has the method's name."""
    return call.func.end_lineno or call.lineno


def _variable_in(node: ast.expr) -> str:
    while isinstance(node, ast.Call):
        if isinstance(node.func, ast.Attribute) and node.func.attr in _REMARKS:
            node = node.func.value
        elif node.args and ast.unparse(node.func).rpartition(".")[2] == "broadcast":
            node = node.args[0]
        else:
            break
    return node.id if isinstance(node, ast.Name) else ""


def _has_no_own_line(call: ast.Call) -> bool:
    return bool(call.keywords) or any(isinstance(each, ast.Starred) for each in call.args)
