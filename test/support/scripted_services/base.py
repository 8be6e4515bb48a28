"""What the scripted services share: Livy's paths, their state, and faults that a test injects."""

import re
import threading
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Session:
    id: object
    request: dict
    #: One of queued, starting, idle, dead and killed.
    state: str = "idle"
    statements: list = field(default_factory=list)
    #: Fields of the service's reply that a test has set.
    extra: dict = field(default_factory=dict)

    @property
    def is_alive(self):
        return self.state in ("queued", "starting", "idle")


@dataclass
class Statement:
    id: object
    code: str
    is_cancelled: bool = False


class ScriptedService:
    """A statement has ended when it is first read, unless its code says `hold` and `is_held`."""

    root = ""
    #: The method and the path of the request that restarts a session's idle timeout.
    touch = None

    def __init__(self):
        self.sessions = []
        self.output = {"status": "ok", "execution_count": 0, "data": {"text/plain": "two"}}
        self.is_held = True
        #: How many sessions can run at once.
        self.room = 100
        self.next_state = "idle"
        self._faults = []
        self._lock = threading.Lock()

    def fail(self, form, *replies, after_acting=False):
        """The next requests that match "METHOD path" get these replies, one each."""
        self._faults.append((form, list(replies), after_acting))

    def add_session(self, name, state="idle"):
        self.sessions.append(Session(self.new_id(len(self.sessions)), {"name": name}, state))
        return self.sessions[-1]

    @property
    def alive(self):
        return [each for each in self.sessions if each.is_alive]

    @property
    def codes(self):
        """The code of every statement that the service has taken, apart from Sparkwatch's own."""
        codes = [each.code.strip() for session in self.sessions for each in session.statements]
        return [code for code in codes if "sparkwatch-driver" not in code]

    def __call__(self, request):
        parts = urlsplit(request.path)
        asked = f"{request.method} {parts.path.removeprefix(self.root)}"
        query = dict(parse_qsl(parts.query))
        with self._lock:
            for form, replies, after_acting in self._faults:
                if replies and re.fullmatch(form, asked):
                    if after_acting:
                        self.answer(asked, query, request)
                    return replies.pop(0)
            return self.answer(asked, query, request)

    def answer(self, asked, query, request):
        if asked == "GET /sessions":
            return self.list_reply(query)
        if asked == "POST /sessions":
            return self.create(request.body, query)
        named = re.fullmatch(r"(\w+) /sessions/([^/]+)/?(.*)", asked)
        session = named and self.find(named[2])
        if not session:
            return self.not_found(named and named[2])
        action = f"{named[1]} {named[3]}".strip()
        if action == "GET":
            return 200, {**self.session_reply(session, query), **session.extra}
        if action == "DELETE":
            session.state = "killed"
            return 200, b""
        if action == self.touch:
            return 200, b""
        if action == "GET log":
            return self.log_reply(session)
        return self._answer_of_statements(session, action, request.body)

    def _answer_of_statements(self, session, action, body):
        statements = session.statements
        if action == "POST statements":
            statements.append(Statement(self.new_statement_id(len(statements)), body["code"]))
            return 200, {**self.statement_reply(statements[-1]), "state": "waiting", "output": None}
        if action == "GET statements":
            rows = [self.statement_reply(each) for each in statements]
            return 200, {"total_statements": len(rows), "statements": rows}
        for each in statements:
            if action == f"GET statements/{each.id}":
                return 200, self.statement_reply(each)
            if action == f"POST statements/{each.id}/cancel":
                each.is_cancelled = True
                return 200, {"msg": "canceled"}
        return self.not_found(None)

    def find(self, session_id):
        return next((each for each in self.sessions if str(each.id) == session_id), None)

    def create(self, body, query):
        if len(self.alive) >= self.room:
            return self.create_without_room(body, query)
        session = self.add_session(None, self.next_state)
        session.request = body
        return 200, self.created_reply(session, query)

    def statement_reply(self, statement):
        state, output = "available", self.output
        if statement.is_cancelled:
            state, output = "cancelled", None
        elif "hold" in statement.code and self.is_held:
            state, output = "running", None
        return {"id": statement.id, "code": statement.code, "state": state, "output": output}

    def new_id(self, position):
        return position

    def new_statement_id(self, position):
        return position

    def created_reply(self, session, query):
        return self.session_reply(session, query)

    def log_reply(self, session):
        return self.not_found(None)
