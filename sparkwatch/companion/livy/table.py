"""Rows that came from a session, to be shown or handed to pandas."""

from __future__ import annotations

import base64
import html
import json
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from typing import Any

_WIDEST_TEXT = 40
_ROWS_AS_TEXT = 20
_PANDAS_TYPES = {
    **dict.fromkeys(("byte", "short", "integer", "long"), ("int64", "Int64")),
    **dict.fromkeys(("float", "double"), ("float64", "float64")),
    "boolean": ("bool", "boolean"),
}


@dataclass
class Table:
    names: list[str]
    #: The columns' types, as in Spark's JSON for a schema.
    types: list[Any]
    rows: list[list[Any]]
    #: A sentence that says that there were more rows, or may have been.
    remark: str = ""

    @classmethod
    def of_sql(cls, result: dict[str, Any]) -> Table:
        """From the output of one of Livy's SQL statements."""
        fields = result["schema"]["fields"]
        rows = [[_plain(value) for value in row] for row in result["data"]]
        return cls([each["name"] for each in fields], [each["type"] for each in fields], rows)

    @classmethod
    def of_lines(cls, text: str) -> Table:
        """From the output of `snippets.fetching`."""
        lines = (line for line in text.split("\n") if line.startswith("{"))
        schema, *records = (json.loads(line, parse_float=Decimal) for line in lines)
        fields = schema["fields"]
        rows = [[record.get(f"c{at}") for at in range(len(fields))] for record in records]
        return cls([each["name"] for each in fields], [each["type"] for each in fields], rows)

    def cut(self, most: int, remark: str) -> None:
        if len(self.rows) > most:
            self.rows, self.remark = self.rows[:most], remark

    def bundle(self) -> dict[str, str]:
        """The table by MIME type, for IPython's `display`."""
        cells = [[_text(value) for value in row] for row in self.rows]
        count = f"{len(cells):,} row{'' if len(cells) == 1 else 's'}"
        footer = self.remark or f"{count}."
        return {"text/html": self._html(cells, footer), "text/plain": self._text(cells, footer)}

    def to_pandas(self) -> Any:
        pandas = import_module("pandas")
        columns = [
            _series(pandas, kind, [row[at] for row in self.rows])
            for at, kind in enumerate(self.types)
        ]
        frame = pandas.DataFrame(dict(enumerate(columns)))
        frame.columns = self.names
        return frame

    def _html(self, cells: list[list[str]], footer: str) -> str:
        def row(tag: str, values: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(each)}</{tag}>' for each in values)}</tr>"

        body = "".join(row("td", values) for values in cells)
        # The classes keep MathJax from typesetting what lies between two dollar signs.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="max-height: 24em; overflow: auto">'
            f"<table><thead>{row('th', self.names)}</thead><tbody>{body}</tbody></table></div>"
            f"<p>{html.escape(footer)}</p>"
        )

    def _text(self, cells: list[list[str]], footer: str) -> str:
        lines = [
            [repr(value)[1:-1][:_WIDEST_TEXT] for value in row]
            for row in (self.names, *cells[:_ROWS_AS_TEXT])
        ]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([*text, *(["..."] if len(cells) > _ROWS_AS_TEXT else []), footer])


def _plain(value: Any) -> Any:
    """Livy writes a struct as its schema and its values."""
    if isinstance(value, dict) and value.keys() == {"schema", "values"}:
        names = [each.get("name") for each in value["schema"]]
        return dict(zip(names, map(_plain, value["values"]), strict=False))
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list) else value


def _text(value: Any) -> str:
    if isinstance(value, str | Decimal):
        return str(value)
    return "NULL" if value is None else json.dumps(value, ensure_ascii=False, default=float)


def _series(pandas: Any, kind: Any, values: list[Any]) -> Any:
    name = kind if isinstance(kind, str) else ""
    if name in _PANDAS_TYPES:
        plain = [float(each) if isinstance(each, str | Decimal) else each for each in values]
        return pandas.Series(plain, dtype=_PANDAS_TYPES[name][None in values])
    if name == "date" or name.startswith("timestamp"):
        try:
            return pandas.to_datetime(pandas.Series(values, dtype=object), utc=name == "timestamp")
        # A date that pandas cannot hold, such as in the year 9999, stays text.
        except (ValueError, OverflowError):
            return pandas.Series(values, dtype=object)
    if name == "binary":
        values = [each and base64.b64decode(each) for each in values]
    elif not name.startswith("decimal"):
        values = json.loads(json.dumps(values, default=float))
    return pandas.Series(values, dtype=object)
