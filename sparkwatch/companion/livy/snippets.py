"""The code that our magics send besides the user's. None of it defines a name in the session."""

from __future__ import annotations

import json
import re

from ...livy.replies import Statement

#: Livy's kind of statement, for each name that `-l` or Livy has for a language.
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
    "pyspark": f'print("{_MARK}", {{sc}}.applicationId, {{sc}}.uiWebUrl or "")',
    "spark": f'println("{_MARK} " + sc.applicationId + " " + sc.uiWebUrl.getOrElse(""))',
}

#: Each snippet prints the schema and then the rows, as lines of JSON. Columns are named by
#: position, since two columns can have the same name. Livy's own `%json` is not used, because a
#: date in the result ends the interpreter.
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


def locating(session_kind: str | None, spark_context: str) -> tuple[str, str] | None:
    """Code that prints the application's id and its UI's URL, and the kind of that code.

    It is in the session's own language, so that no second interpreter has to start.
    """
    kind = KINDS.get(session_kind or "python", "pyspark")
    kind = "spark" if kind == "sql" else kind
    return (_LOCATING[kind].format(sc=spark_context), kind) if kind in _LOCATING else None


def read_location(statement: Statement) -> tuple[str, str | None] | None:
    said = re.search(rf"{_MARK} (\S+) ?(\S+)?", str(statement.data.get("text/plain", "")))
    return (said[1], said[2]) if said else None


def fetching(kind: str, frame: str, rows: int) -> str:
    """`frame` is a variable or an expression."""
    return _FETCHING[kind].format(frame=frame, rows=rows)


def sampling(kind: str, frame: str, fraction: float) -> str:
    forms = {
        "pyspark": "{}.sample(False, {:.12f})",
        "spark": "{}.sample(false, {:.12f})",
        "sparkr": "sample({}, FALSE, {:.12f})",
    }
    return forms[kind].format(frame, fraction)


def query_as_frame(kind: str, query: str) -> str:
    return f"{'sql' if kind == 'sparkr' else 'spark.sql'}({json.dumps(query, ensure_ascii=False)})"


def split_queries(text: str) -> list[str]:
    """Livy takes one query at a time. A script between BEGIN and END counts as one query."""
    queries: list[str] = []
    start, first_word = 0, None
    for part in _SQL_PART.finditer(text):
        if part[0] == ";" and not (first_word or "").startswith("BEGIN"):
            queries += [text[start : part.start()]] if first_word else []
            start, first_word = part.end(), None
        elif first_word is None and not part["remark"]:
            first_word = text[part.start() : part.start() + 5].upper()
    return [each.strip() for each in ([*queries, text[start:]] if first_word else queries)]
