"""`%%spark`: runs a cell in the Livy session, and shows or fetches its result."""

from __future__ import annotations

import argparse
import sys
import textwrap
from typing import Any

from IPython.display import display

from ...livy.creation import ROW_LIMIT_KEY, ROWS_SHOWN
from ...livy.replies import Statement
from ..errors import MagicError, statement_error
from ..livy import snippets
from ..livy.execution import run_for_cell
from ..livy.follower import LivyFollower
from ..livy.table import Table
from .endpoint_choice import EndpointChoice
from .session_starter import SessionStarter
from .spark_options import PARSER, read_options

#: The default for `-o`. Livy's reply to one statement may not exceed 50 MB.
_ROWS_FETCHED = 10_000
_LIVY_TABLE = "application/vnd.livy.table.v1+json"


class StatementCancelled(MagicError):
    pass


def run_in_livy(
    line: str,
    cell: str,
    variables: dict[str, Any],
    endpoint: EndpointChoice,
    starter: SessionStarter,
) -> None:
    options = read_options(line)
    own_client = endpoint.require_client()
    follower = own_client.follower
    # A session that has ended by itself is not replaced silently: the user has to learn that its
    # variables are gone.
    if not follower or (follower.session.state != "running" and not _has_ended_by_itself(follower)):
        starter.start_livy()
        follower = own_client.follower
    assert follower is not None and follower.info is not None
    native = snippets.KINDS.get(follower.info.kind or "", "pyspark")
    kind = snippets.KINDS[options.language] if options.language else native
    if follower.client.dialect.only_python and kind not in ("pyspark", "sql"):
        PARSER.error("this endpoint runs only Python and SQL")
    if kind == "sql":
        fetched = _run_sql(follower, cell, options, "spark" if native == "sql" else native)
    else:
        if cell.strip():
            statement = run_for_cell(follower, textwrap.dedent(cell), kind)
            _show(statement.data)  # Lighter keeps what a failed statement had printed.
            _succeeded(statement)
        fetched = _fetch(follower, kind, options.output, options) if options.output else None
        if fetched and fetched.remark:
            print(fetched.remark, file=sys.stderr)
    if fetched and options.output:
        variables[options.output] = fetched.to_pandas()


def _has_ended_by_itself(follower: LivyFollower) -> bool:
    ending = follower.session.ending
    return ending is not None and ending.kind != "not-started"


def _run_sql(
    follower: LivyFollower, text: str, options: argparse.Namespace, fetch_kind: str
) -> Table | None:
    """`fetch_kind` is the language that fetches the rows when Livy's own SQL cannot."""
    queries = snippets.split_queries(text)
    if not queries:
        PARSER.error("the cell has no query")
    wants_more = (
        options.output or options.fraction is not None or (options.maxrows or 0) > ROWS_SHOWN
    )
    for position, query in enumerate(queries, 1):
        if follower.client.dialect.only_python or (wants_more and position == len(queries)):
            table = _fetch(
                follower, fetch_kind, snippets.query_as_frame(fetch_kind, query), options
            )
        else:
            table = _query(follower, query, options.maxrows or ROWS_SHOWN)
    if table.names and not options.quiet:
        shown = Table(table.names, table.types, table.rows, table.remark)
        if options.output:
            more = (
                f"{table.remark} " if table.remark else f"{len(table.rows):,} rows were fetched. "
            )
            shown.cut(ROWS_SHOWN, f"{more}Only the first {ROWS_SHOWN:,} are shown.")
        display(shown.bundle(), raw=True)
    return table


def _query(follower: LivyFollower, query: str, most: int) -> Table:
    result = _succeeded(run_for_cell(follower, query, "sql")).data.get("application/json")
    table = Table.of_sql(result) if result else Table([], [], [])
    limit = follower.settings.get(ROW_LIMIT_KEY, str(ROWS_SHOWN))
    if str(len(table.rows)) == limit:
        table.remark = f"There may be more rows: Livy stops at {len(table.rows):,}. -n gets more."
    table.cut(most, _cut_remark(most))
    return table


def _fetch(follower: LivyFollower, kind: str, frame: str, options: argparse.Namespace) -> Table:
    most = options.maxrows or (_ROWS_FETCHED if options.output else ROWS_SHOWN)
    if options.fraction is not None:
        frame = snippets.sampling(kind, frame, options.fraction)
    statement = _succeeded(run_for_cell(follower, snippets.fetching(kind, frame, most + 1), kind))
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
