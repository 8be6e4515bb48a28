"""The code that our magics send besides the user's. None of it binds a name in the session."""

from __future__ import annotations

import json
import re

from ...livy.replies import Statement

#: By the names that `-l` and Livy use for a language.
KINDS = {
    "python": "pyspark",
    "pyspark": "pyspark",
    "scala": "spark",
    "spark": "spark",
    "r": "sparkr",
    "sparkr": "sparkr",
    "sql": "sql",
}

_MARK = "sparkwatch-driver"
_LOCATING = {
    "pyspark": f'print("{_MARK}", sc.applicationId, sc.uiWebUrl or "")',
    "spark": f'println("{_MARK} " + sc.applicationId + " " + sc.uiWebUrl.getOrElse(""))',
}

#: Each prints the schema and then the rows, a line of JSON for each. Columns go by position, since
#: two can have one name. Livy's own `%json` would do, but a date in it ends the interpreter.
_FETCHING = {
    "pyspark": (
        '(lambda frame: print("\\n".join([frame.schema.json()] + frame.toDF('
        '*["c%d" % at for at in range(len(frame.columns))]).limit({rows}).toJSON().collect())))'
        "({frame})"
    ),
    "spark": (
        "Some({frame}).foreach(frame => (frame.schema.json +: frame.toDF("
        'frame.columns.indices.map("c" + _): _*).toJSON.take({rows})).foreach(println))'
    ),
    "sparkr": (
        'local({{ frame <- {frame}; schema <- sparkR.callJMethod(frame@sdf, "schema"); '
        'names(frame) <- paste0("c", seq_along(names(frame)) - 1); '
        'cat(sparkR.callJMethod(schema, "json"), take(toJSON(frame), {rows})[[1]], sep = "\\n") }})'
    ),
}

_SQL_PART = re.compile(
    r"""(?P<remark>--[^\n]*|/\*(?!\+).*?\*/|\s+)|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|.""",
    re.DOTALL,
)


def locating(session_kind: str | None) -> tuple[str, str] | None:
    """The code and its kind, in the language that the session has started anyway."""
    kind = KINDS.get(session_kind or "python", "pyspark")
    kind = "spark" if kind == "sql" else kind
    return (_LOCATING[kind], kind) if kind in _LOCATING else None


def read_location(statement: Statement) -> tuple[str, str | None] | None:
    said = re.search(rf"{_MARK} (\S+) ?(\S+)?", str(statement.data.get("text/plain", "")))
    return (said[1], said[2]) if said else None


def fetching(kind: str, frame: str, rows: int) -> str:
    """`frame` is a variable or an expression."""
    return _FETCHING[kind].format(frame=frame, rows=rows)


def query_as_frame(kind: str, query: str) -> str:
    return f"{'sql' if kind == 'sparkr' else 'spark.sql'}({json.dumps(query, ensure_ascii=False)})"


def split_queries(text: str) -> list[str]:
    """Livy takes one query at a time. A script in BEGIN and END is one."""
    queries: list[str] = []
    start, first_word = 0, None
    for part in _SQL_PART.finditer(text):
        if part[0] == ";" and not (first_word or "").startswith("BEGIN"):
            queries += [text[start : part.start()]] if first_word else []
            start, first_word = part.end(), None
        elif first_word is None and not part["remark"]:
            first_word = text[part.start() : part.start() + 5].upper()
    return [each.strip() for each in ([*queries, text[start:]] if first_word else queries)]
