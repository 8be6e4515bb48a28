"""Reads the steps of a Livy statement from its text, since its code runs out of the kernel's sight.

A variable is taken to hold what the text last assigned to it. Functions are not followed.
"""

from __future__ import annotations

import ast
import re
from dataclasses import dataclass

from ..description.code import Place, RunCode
from ..description.run import Run, RunError
from .source_text import SourceText, line_of, method_of
from .step_table import StepTable
from .steps import last_part_of, view_made_by, words_in

_HEADER = re.compile(r"\s*%%spark\b(.*)\n")
_OTHER_LANGUAGE = re.compile(r"(?:-c|--context|-l|--language)[ =]+(?!spark\b|py)")
_ACTIONS = frozenset(
    """show collect count take first head tail toPandas toLocalIterator foreach foreachPartition
    isEmpty reduce sum countByKey countByValue saveAsTextFile fit checkpoint localCheckpoint
    approxQuantile""".split()  # noqa: SIM905
)
_SETTERS = ("format", "option", "options", "schema", "mode", "partitionBy", "bucketBy", "sortBy")
_GROUPERS = ("groupBy", "groupby", "cube", "rollup", "pivot")
_COMMAND = re.compile(r"\s*(?:insert|create|merge|cache|update|delete)\b", re.IGNORECASE)
_MAX_DEPTH = 200


@dataclass(eq=False)
class _Call:
    place: Place
    method: str
    texts: list[str]
    parents: list[_Call]
    variables: tuple[str, ...]


class LivyStatements:
    def __init__(self, has_hidden_header: bool) -> None:
        """sparkmagic's own kernels put `%%spark` before each cell, unseen by the user."""
        self._has_hidden_header = has_hidden_header
        #: What each variable holds: its call, or the text of any other value.
        self._values: dict[str, _Call | list[str]] = {}
        self._views: dict[str, _Call] = {}
        self._actions: list[_Call] = []
        self._text = SourceText("")

    def note_begin(self, run: Run, source: str) -> None:
        self._text, self._actions = SourceText(""), []
        header = _HEADER.match(source)
        if not header or _OTHER_LANGUAGE.search(header[1]):
            return
        body = source[header.end() :]
        whole, offset = (body, 0) if self._has_hidden_header else (source, header[0].count("\n"))
        self._text = SourceText(body, cell_id=run.cell_id, whole=whole, offset=offset)
        self._read_block(self._text.tree.body)
        run.code = self._code() if self._actions else None

    def add_place(self, error: RunError) -> None:
        """Livy's traceback has no line of the statement. A task's traceback has, as `<stdin>`."""
        frames = re.findall(r'File "<stdin>", line (\d+), in (\w+)', error.text)
        lines = self._text.compiled.split("\n")
        for line, name in frames[-1:]:
            if any(f"def {name}(" in each for each in lines[: int(line)]) and int(line) <= len(
                lines
            ):
                error.place, error.is_place_named = self._text.place_at(int(line)), True

    def _code(self) -> RunCode:
        table, calls = StepTable(), list(self._actions)
        for call in calls:
            calls += [each for each in dict.fromkeys(call.parents) if each not in calls]
        positions = {call: table.add(call.place, call.method, call.variables) for call in calls}
        for call, position in positions.items():
            if position >= 0:
                table.add_words(position, call.texts)
                table.link(position, (positions[each] for each in call.parents))
        return RunCode(table.facts, tuple(positions[each] for each in self._actions), ())

    def _read_block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if isinstance(statement, (ast.Assign, ast.Expr)):
                call = self._read(statement.value)
                for target in getattr(statement, "targets", ()):
                    if isinstance(target, ast.Name):
                        self._values[target.id] = call or self._texts_in(statement.value)
            elif not isinstance(statement, (ast.FunctionDef, ast.ClassDef)):
                self._read_block(
                    [*getattr(statement, "body", ()), *getattr(statement, "orelse", ())]
                )

    def _read(self, node: ast.AST, depth: int = 0) -> _Call | None:
        """The step that an expression's value comes from."""
        if depth > _MAX_DEPTH:
            return None
        if isinstance(node, ast.Name):
            value = self._values.get(node.id)
            return value if isinstance(value, _Call) else None
        if isinstance(node, ast.Attribute):
            return (
                self._read(node.value, depth + 1)
                if node.attr in ("write", "rdd", "na", "stat")
                else None
            )
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            return self._read_method(node, node.func.value, depth + 1)
        inner = [self._read(each, depth + 1) for each in ast.iter_child_nodes(node)]
        is_broadcast = isinstance(node, ast.Call) and ast.unparse(node.func) == "broadcast"
        return inner[-1] if is_broadcast else None

    def _read_method(self, node: ast.Call, receiver: ast.expr, depth: int) -> _Call | None:
        method, chain = method_of(node), ast.unparse(receiver)
        arguments = [*node.args, *(each.value for each in node.keywords)]
        own = self._read(receiver, depth)
        others = [call for each in arguments if (call := self._read(each, depth))]
        if method == "broadcast" or method in _SETTERS:
            return own or next(iter(others), None)
        texts = [text for each in arguments for text in self._texts_in(each)]
        parents = [*filter(None, [own]), *others]
        if not own and (re.match(r"\w+\.read\b", chain) or method == "table"):
            is_table = method in ("table", "jdbc")
            sources = node.args[1:2] if method == "jdbc" else node.args[:1]
            paths = [text for source in sources for text in self._strings_in(source)]
            method, texts = f"read.{method}", [last_part_of("/".join(paths), is_table)]
        elif own and re.search(r"\.write\b", chain):
            method = f"write.{method}"
        elif own and own.method in _GROUPERS and method != "pivot" and "apply" not in method:
            method = "agg"
        elif not own and method not in ("sql", "range", "createDataFrame", "fit", "transform"):
            return None
        if method in ("sql", "read.table"):
            parents += [
                self._views[word]
                for text in texts
                for word in words_in(text)
                if word in self._views
            ]
        call = _Call(
            self._text.place_at(line_of(node)),
            method,
            texts,
            parents,
            self._text.variables_of(node),
        )
        if own and method.endswith("TempView") and texts:
            self._views[texts[0].lower()] = own
        if method == "sql" and (view := view_made_by(texts)):
            self._views[view] = call
        if own and method in ("cache", "persist") and isinstance(receiver, ast.Name):
            self._values[receiver.id] = call
        is_command = method == "sql" and bool(texts and _COMMAND.match(texts[0]))
        if method in _ACTIONS or method.startswith("write.") or is_command:
            self._actions.append(call)
        return call

    def _strings_in(self, node: ast.AST) -> list[str]:
        """The literal strings in an expression, in the order in which they are written."""
        strings = [each for each in ast.walk(node) if isinstance(each, ast.Constant)]
        strings.sort(key=lambda each: (each.lineno, each.col_offset))
        return [each.value for each in strings if isinstance(each.value, str)]

    def _texts_in(self, node: ast.AST) -> list[str]:
        """The strings and names in an expression, and in the values that its variables hold."""
        texts: list[str] = []
        for each in ast.walk(node):
            if isinstance(each, ast.Constant) and isinstance(each.value, str):
                texts.append(each.value)
            elif isinstance(each, ast.Attribute):
                texts.append(each.attr)
            elif isinstance(each, ast.Name):
                value = self._values.get(each.id, [each.id])
                texts += value[:100] if isinstance(value, list) else []
        return texts
