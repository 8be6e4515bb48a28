"""`%%spark`: runs a cell in the Livy session, and shows or fetches its result."""

from __future__ import annotations

import argparse
import importlib.util
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from IPython.display import display

from ...livy.creation import ROW_LIMIT_KEY, ROWS_SHOWN
from ...livy.replies import Statement
from ..errors import MagicError, statement_error
from ..livy import snippets
from ..livy.table import Table
from . import sessions
from .arguments import Parser
from .connecting import own_client

if TYPE_CHECKING:
    from ..assembly import Companion
    from ..livy.own_client import OwnClient

#: Livy's reply to one statement may not pass 50 MB.
_ROWS_FETCHED = 10_000
_LIVY_TABLE = "application/vnd.livy.table.v1+json"

_PARSER = Parser("%%spark [-l python|scala|sql|r] [-o VARIABLE] [-n ROWS]")
_PARSER.add_argument("-l", "--language", type=str.lower, choices=snippets.KINDS)
_PARSER.add_argument("-o", "--output")
_PARSER.add_argument("-n", "--maxrows", type=int)


class StatementCancelled(MagicError):
    pass


def run(companion: Companion, line: str, cell: str) -> None:
    options = _read_options(line)
    client = own_client(companion)
    # A session that has ended by itself is not replaced unasked: its variables are gone.
    if not client.link or (client.link.session.state != "running" and not _has_lost(client)):
        sessions.start_livy(companion)
    assert client.link is not None and client.link.info is not None
    native = snippets.KINDS.get(client.link.info.kind or "", "pyspark")
    kind = snippets.KINDS[options.language] if options.language else native
    if client.link.client.dialect.only_python and kind not in ("pyspark", "sql"):
        _PARSER.error("this endpoint runs only Python and SQL")
    if kind == "sql":
        fetched = _run_sql(client, cell, options, "spark" if native == "sql" else native)
    else:
        if cell.strip():
            _show(_succeeded(client.run(textwrap.dedent(cell), kind)).data)
        fetched = _fetch(client, kind, options.output, options) if options.output else None
        if fetched and fetched.remark:
            print(fetched.remark, file=sys.stderr)
    if fetched and options.output:
        companion.shell.user_ns[options.output] = fetched.to_pandas()


def _read_options(line: str) -> argparse.Namespace:
    options = _PARSER.read(line)
    if options.maxrows is not None and options.maxrows < 1:
        _PARSER.error("-n must be at least 1")
    if options.output is not None and not options.output.isidentifier():
        _PARSER.error(f'"{options.output}" is not a name for a variable')
    if options.output and not importlib.util.find_spec("pandas"):
        _PARSER.error("-o needs pandas in the kernel. Install it with %pip install pandas")
    return options


def _has_lost(client: OwnClient) -> bool:
    ending = client.link.session.ending if client.link else None
    return ending is not None and ending.kind != "not-started"


def _run_sql(client: OwnClient, text: str, options: argparse.Namespace, host: str) -> Table | None:
    """`host` is the language through which rows are fetched, where Livy's SQL will not do."""
    assert client.link is not None
    queries = snippets.split_queries(text)
    if not queries:
        _PARSER.error("the cell has no query")
    wants_more = options.output or (options.maxrows or 0) > ROWS_SHOWN
    for position, query in enumerate(queries, 1):
        if client.link.client.dialect.only_python or (wants_more and position == len(queries)):
            table = _fetch(client, host, snippets.query_as_frame(host, query), options)
        else:
            table = _query(client, query, options.maxrows or ROWS_SHOWN)
    if table.names:
        shown = Table(table.names, table.types, table.rows, table.remark)
        if options.output:
            more = (
                f"{table.remark} " if table.remark else f"{len(table.rows):,} rows were fetched. "
            )
            shown.cut(ROWS_SHOWN, f"{more}Only the first {ROWS_SHOWN:,} are shown.")
        display(shown.bundle(), raw=True)
    return table


def _query(client: OwnClient, query: str, most: int) -> Table:
    assert client.link is not None
    result = _succeeded(client.run(query, "sql")).data.get("application/json")
    table = Table.of_sql(result) if result else Table([], [], [])
    limit = client.link.settings.get(ROW_LIMIT_KEY, str(ROWS_SHOWN))
    if str(len(table.rows)) == limit:
        table.remark = f"There may be more rows: Livy stops at {len(table.rows):,}. -n gets more."
    table.cut(most, _cut_remark(most))
    return table


def _fetch(client: OwnClient, kind: str, frame: str, options: argparse.Namespace) -> Table:
    most = options.maxrows or (_ROWS_FETCHED if options.output else ROWS_SHOWN)
    statement = _succeeded(client.run(snippets.fetching(kind, frame, most + 1), kind))
    try:
        table = Table.of_lines(statement.data["text/plain"])
    except (LookupError, ValueError):
        raise MagicError("The session's reply holds no rows that can be read.") from None
    table.cut(most, _cut_remark(most))
    return table


def _cut_remark(most: int) -> str:
    return f"The result was cut to its first {most:,} rows. -n gets more."


def _succeeded(statement: Statement) -> Statement:
    if statement.state == "cancelled":
        raise StatementCancelled("The statement was cancelled.")
    if failure := statement.failure:
        raise statement_error(failure.name, failure.value.strip(), failure.traceback)
    return statement


def _show(data: dict[str, Any]) -> None:
    if table := data.get(_LIVY_TABLE):
        names = [header["name"] for header in table["headers"]]
        display(Table(names, [], table["data"]).bundle(), raw=True)
    elif data.keys() - {"text/plain"}:
        display(data, raw=True)
    elif text := str(data.get("text/plain") or "").rstrip("\n"):
        print(text)
