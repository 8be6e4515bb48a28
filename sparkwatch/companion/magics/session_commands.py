"""The commands of `%sparkwatch` that concern the kernel's current session."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from ..control.session_actions import SessionActions
from ..description.description import Description
from ..description.session import Session
from ..description.stamps import now_ms
from ..emitter.session_emitters import SessionEmitters
from ..errors import SessionError
from ..runs.threads import RunsByThread
from .arguments import Parser
from .current_session import CurrentSession
from .display_commands import DisplayCommands
from .endpoint_choice import EndpointChoice
from .session_starter import SessionStarter
from .session_state import state_of


@dataclass(frozen=True, repr=False)
class SessionCommands:
    description: Description
    threads: RunsByThread
    current: CurrentSession
    starter: SessionStarter
    actions: SessionActions
    emitters: SessionEmitters
    endpoint: EndpointChoice
    display: DisplayCommands

    def start(self, line: str) -> None:
        Parser("%sparkwatch start").read(line)
        if self.current.running():
            print("The session is running. %%configure -f restarts it.")
        else:
            self.starter.start_in_place_of(self.current.latest())

    def status(self, line: str) -> None:
        Parser("%sparkwatch status").read(line)
        session = self.current.running() or self.current.latest()
        if session:
            _print_session(session)
            if session.has_emitter:
                _print_emitter(self.emitters.status(session.id))
        else:
            own = self.endpoint.own_client
            where = f" on {own.client.endpoint.name}" if own and own.client else ""
            print(f"There is no Spark session{where} yet.")
        self.display.print_status(session)

    def logs(self, line: str) -> None:
        parser = Parser("%sparkwatch logs [-n LINES]")
        parser.add_argument("-n", "--lines", type=int, default=100)
        count = max(parser.read(line).lines, 1)
        lines = self.actions.driver_log(self._require_session().id)
        print("\n".join(lines[-count:]) or "The log is empty.")

    def diagnose(self, line: str) -> None:
        Parser("%sparkwatch diagnose").read(line)
        session = self._require_session()
        if run := self.threads.current():
            with self.description.changing():
                run.diagnose = True
            self.description.note_use(run, session)

    def stop(self, line: str) -> None:
        Parser("%sparkwatch stop").read(line)
        session = self._require_session()
        was_alive = session.is_alive
        is_stopped = self.actions.stop(session.id)
        if own := self.endpoint.own_client:
            own.follower = None  # So that the next %%spark starts a session.
        if not is_stopped:
            print(
                "The service takes no request at the moment. The session is stopped once it does."
            )
        else:
            print("The session was stopped." if was_alive else "The session had ended already.")

    def _require_session(self) -> Session:
        if session := self.current.latest():
            return session
        raise SessionError("There is no Spark session yet.")


def _print_session(session: Session) -> None:
    livy, minutes = session.livy, (now_ms() - session.started_at) // 60_000
    rows = {
        "Endpoint": livy and _address(livy.endpoint["name"], livy.endpoint["url"]),
        "Livy session": livy and livy.id,
        "State": state_of(session),
        "Cause": session.ending.cause if session.ending else livy and livy.fault,
        "Application": session.app_id,
        "User": session.user,
        "Spark": session.version,
        "Master": session.settings.get("spark.master"),
        "Up for": session.is_alive and (f"{minutes} min" if minutes else "under a minute"),
        "Spark UI": session.is_alive and session.ui_url,
    }
    print("\n".join(f"{term:<14}{value}" for term, value in rows.items() if value))


def _print_emitter(status: dict[str, Any]) -> None:
    for each in status["destinations"]:
        figures = f"{each['sent']:,} sent, {each['waitingBytes']:,} bytes waiting"
        error = f" {each['lastError']}" if each["isFailing"] else ""
        print(f"{'Emitter':<14}{each['name']}: {figures}.{error}")
    for note in status["notes"]:
        print(f"{'Emitter':<14}{note}")


def _address(name: str, url: str) -> str:
    """An endpoint that was given as a URL is named after its host."""
    return url if name == urlsplit(url).netloc else f"{name}, {url}"
