"""Lighter, after its source in exacaster/lighter.

Sessions follow `SessionController.java` and `SessionService.java`. Statements follow
`PythonSessionIntegration.java` and `shell_wrapper.py`. Their code is really run, with only `spark`
defined.
"""

import contextlib
import io
import traceback
from types import SimpleNamespace

from .base import ScriptedService


class Lighter(ScriptedService):
    root = "/lighter/api"

    def __init__(self):
        super().__init__()
        context = SimpleNamespace(applicationId="spark-1", uiWebUrl=None)
        self.names = {"spark": SimpleNamespace(sparkContext=context)}

    def find(self, session_id):
        session = super().find(session_id)
        return session if session and session.state != "killed" else None

    def new_id(self, position):
        return f"1c7a2b63-60f5-4bad-9e1f-{position:012}"

    def new_statement_id(self, position):
        return f"2d8b3c74-71a6-4cbe-af20-{position:012}"

    def create_without_room(self, body, query):
        reason = f"Maximum number of running sessions ({self.room}) has been reached"
        return 400, {"message": "Bad Request", "_embedded": {"errors": [{"message": reason}]}}

    def session_reply(self, session, query):
        created = f"2026-01-01T00:00:00.{self.sessions.index(session):06}"
        return {
            **{"id": session.id, "type": "SESSION", "state": session.state, "kind": "pyspark"},
            **{"submitParams": session.request, "createdAt": created, "log": []},
        }

    def list_reply(self, query):
        rows = [self.session_reply(each, query) for each in reversed(self.alive)]
        return 200, {"from": 0, "total": len(rows), "sessions": rows}

    def log_reply(self, session):
        return 200, {}

    def statement_reply(self, statement):
        reply = super().statement_reply(statement)
        if reply["state"] == "running":
            return {**reply, "state": "waiting"}
        if reply["state"] == "cancelled":
            return reply
        output = self._run(statement.code)
        return {**reply, "state": "error" if "evalue" in output else "available", "output": output}

    def not_found(self, session_id):
        return 404, {"message": "Not Found"}

    def _run(self, code):
        printed, failure = io.StringIO(), {}
        try:
            with contextlib.redirect_stdout(printed):
                exec(code, self.names)
        except Exception as error:
            entries = traceback.format_exception(error)
            entries[1] = '  File "/opt/shell_wrapper.py", line 1, in exec\n    run(code)\n'
            as_java_prints_a_list = f"[{', '.join(entries)}]"
            failure = {"evalue": type(error).__name__, "traceback": as_java_prints_a_list}
        data = {"text/plain": printed.getvalue().rstrip()}
        return {"status": "error" if failure else "ok", "data": data, **failure}
