"""`%sparkwatch`: connects to Livy, and starts, shows and stops sessions."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from IPython.display import display

from ...configuration.spelling import nearest
from ..control.actions import Actions
from ..description.description import Session, now_ms
from ..errors import SessionError
from ..livy.table import Table
from . import connecting, sessions
from .arguments import Parser, UsageError

if TYPE_CHECKING:
    from ...livy.client import LivyClient
    from ..assembly import Companion

HELP = """\
%%configure [-f] [--file PATH]      Size the next session; with -f, restart the running one.
%%spark [-l LANGUAGE] [-o NAME] [-n ROWS]
                                    Run python, scala, sql or r through Livy. -o fetches a
                                    DataFrame into pandas.
%sparkwatch connect NAME|URL [--session ID]
                                    Choose a Livy endpoint; with --session, attach to a session.
%sparkwatch start                   Start a session now, or again after it has ended.
%sparkwatch status                  Show the session.
%sparkwatch sessions                List the endpoint's sessions.
%sparkwatch logs [-n LINES]         Show the end of the driver's log.
%sparkwatch diagnose                Open the inspector under this cell: for its jobs, or for all.
%sparkwatch stop                    Stop the session."""


def run(companion: Companion, line: str, _cell: str) -> None:
    name, _, rest = " ".join(line.split(None, 1)).partition(" ")
    if name in ("", "help", "-h", "--help"):
        print(HELP)
    elif name in _COMMANDS:
        _COMMANDS[name](companion, rest)
    else:
        meant = nearest(name, _COMMANDS)
        advice = f"Did you mean {meant}?" if meant else "%sparkwatch help lists them."
        raise UsageError(f'"{name}" is not one of the commands. {advice}')


def _connect(companion: Companion, line: str) -> None:
    parser = Parser("%sparkwatch connect NAME|URL [--session ID]")
    parser.add_argument("endpoint", nargs="?")
    parser.add_argument("-s", "--session")
    options = parser.read(line)
    if companion.description.target.is_verbatim:
        raise UsageError("This kernel is sparkmagic's, and takes its endpoint from config.json.")
    own = connecting.connect(companion, options.endpoint)
    assert own.client is not None
    name, version = own.client.endpoint.name, companion.description.target.livy_version
    link = own.live_link
    if options.session and not (
        link and link.info and options.session in (link.info.id, link.info.name)
    ):
        listed = own.client.sessions()
        info = next((each for each in listed if options.session in (each.id, each.name)), None)
        if not info:
            raise SessionError(
                f"{name} has no session {options.session}. See %sparkwatch sessions."
            )
        if link and link.is_new:
            raise SessionError("This kernel's own session is running. Use %sparkwatch stop first.")
        own.release()
        link = own.attach(info)
    state = f"Session {link.facts.id} is in use." if link else "The first %%spark starts a session."
    print(f"Connected to {name}{f' (Livy {version})' if version else ''}. {state}")


def _start(companion: Companion, line: str) -> None:
    Parser("%sparkwatch start").read(line)
    if sessions.running(companion):
        print("The session is running. %%configure -f restarts it.")
    else:
        sessions.start(companion)


def _status(companion: Companion, line: str) -> None:
    Parser("%sparkwatch status").read(line)
    session = sessions.running(companion) or sessions.latest(companion)
    own = companion.own_client
    if not session:
        where = f" on {own.client.endpoint.name}" if own and own.client else ""
        print(f"There is no Spark session{where} yet.")
        return
    livy, minutes = session.livy, (now_ms() - session.started_at) // 60_000
    rows = {
        "Endpoint": livy and _address(livy.endpoint["name"], livy.endpoint["url"]),
        "Livy session": livy and livy.id,
        "State": livy.state if livy and session.is_alive else session.state,
        "Cause": session.ending.cause if session.ending else livy and livy.fault,
        "Application": session.app_id,
        "User": session.user,
        "Spark": session.version,
        "Master": session.settings.get("spark.master"),
        "Up for": session.is_alive and (f"{minutes} min" if minutes else "under a minute"),
        "Spark UI": session.is_alive and session.ui_url,
    }
    print("\n".join(f"{term:<14}{value}" for term, value in rows.items() if value))
    if session.has_emitter:
        status = companion.emitter_status(session.id)
        for each in status["destinations"]:
            figures = f"{each['sent']:,} sent, {each['waitingBytes']:,} bytes waiting"
            error = f" {each['lastError']}" if each["isFailing"] else ""
            print(f"{'Emitter':<14}{each['name']}: {figures}.{error}")
        for note in status["notes"]:
            print(f"{'Emitter':<14}{note}")


def _address(name: str, url: str) -> str:
    """An endpoint that was given as a URL is named after its host."""
    return url if name == urlsplit(url).netloc else f"{name}, {url}"


def _sessions(companion: Companion, line: str) -> None:
    from ...livy.overview import list_sessions

    Parser("%sparkwatch sessions").read(line)
    held = {link.facts.id for link in companion.links if link.session.is_alive}
    rows = [
        [
            *(each[key] or "" for key in ("id", "name", "state", "user", "app_id")),
            "this notebook's" if each["id"] in held else "abandoned" if each["abandoned"] else "",
        ]
        for each in list_sessions(_livy_client(companion))
    ]
    names = ["id", "name", "state", "user", "application", ""]
    display(Table(names, [], rows).bundle(), raw=True)


def _logs(companion: Companion, line: str) -> None:
    parser = Parser("%sparkwatch logs [-n LINES]")
    parser.add_argument("-n", "--lines", type=int, default=100)
    count = max(parser.read(line).lines, 1)
    lines = Actions(companion).log({"session": _session(companion).id})["lines"]
    print("\n".join(lines[-count:]) or "The log is empty.")


def _diagnose(companion: Companion, line: str) -> None:
    Parser("%sparkwatch diagnose").read(line)
    session = _session(companion)
    if run := companion.threads.current():
        with companion.description.changing():
            run.diagnose = True
        companion.description.note_use(run, session)


def _stop(companion: Companion, line: str) -> None:
    Parser("%sparkwatch stop").read(line)
    session = _session(companion)
    was_alive = session.is_alive
    Actions(companion).stop({"session": session.id})
    if companion.own_client:
        companion.own_client.link = None
    print("The session was stopped." if was_alive else "The session had ended already.")


def _session(companion: Companion) -> Session:
    if session := sessions.latest(companion):
        return session
    raise SessionError("There is no Spark session yet.")


def _livy_client(companion: Companion) -> LivyClient:
    if companion.sparkmagic and companion.links and not companion.own_client:
        return companion.links[-1].client
    client = connecting.own_client(companion).client
    assert client is not None
    return client


_COMMANDS: dict[str, Callable[[Companion, str], None]] = {
    "connect": _connect,
    "start": _start,
    "status": _status,
    "sessions": _sessions,
    "logs": _logs,
    "diagnose": _diagnose,
    "stop": _stop,
}
