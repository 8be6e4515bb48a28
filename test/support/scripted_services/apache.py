"""Apache Livy, after the recordings of a real 0.9 that `livy_recordings` reads."""

from .base import ScriptedService


class Apache(ScriptedService):
    touch = "POST connect"

    def __init__(self):
        super().__init__()
        self.version = "0.9.0"
        self.log = []

    def answer(self, asked, query, request):
        if asked == "GET /version":
            return 200, {"version": self.version}
        return super().answer(asked, query, request)

    def find(self, session_id):
        session = super().find(session_id)
        return session if session and session.state != "killed" else None

    def session_reply(self, session, query):
        name = session.request.get("name")
        return {"id": session.id, "name": name, "state": session.state, "kind": "pyspark"}

    def list_reply(self, query):
        rows = [self.session_reply(each, query) for each in self.sessions if each.state != "killed"]
        first = int(query["from"])
        page = rows[first : first + int(query["size"])]
        return 200, {"from": first, "total": len(rows), "sessions": page}

    def log_reply(self, session):
        return 200, {"id": session.id, "log": self.log}

    def not_found(self, session_id):
        return 404, {"msg": f"Session '{session_id}' not found."} if session_id else b""
