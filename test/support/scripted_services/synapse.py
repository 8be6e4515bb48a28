"""A Spark pool of Azure Synapse.

Detailed replies follow azure-cli's recording `test_spark_session_and_statements.yaml`. The short
replies, `total` and `isSessionTimedOut` follow the recorded list of sessions in Azure's JavaScript
SDK. The refusal of a full pool follows `apache-spark-concepts.md` in azure-docs.
"""

from .base import ScriptedService

_PAGE = 20
_SIZES = {"name", "driverMemory", "driverCores", "executorMemory", "executorCores", "numExecutors"}
_OPTIONAL = {"conf", "tags", "jars", "pyFiles", "files", "archives"}
NO_ROOM = {
    "errorCode": "AVAILABLE_COMPUTE_CAPACITY_EXCEEDED",
    "message": "Your Spark job requested 12 vcores.\nHowever, the pool has 0 vcores available.",
    "source": "User",
}


class Synapse(ScriptedService):
    root = "/livyApi/versions/2019-11-01-preview/sparkPools/pool"
    touch = "PUT reset-timeout"

    def __init__(self):
        super().__init__()
        self.log = ["\t user: trusted-service-user", "\nstderr: ", "\nYARN Diagnostics: "]
        #: What a full pool does with a session: "queue" or "refuse".
        self.when_full = "queue"

    def create(self, body, query):
        if not _SIZES <= body.keys() <= _SIZES | _OPTIONAL:
            return 400, {"Message": f"The request is invalid: {sorted(body)}"}
        return super().create(body, query)

    def create_without_room(self, body, query):
        session = self.add_session(None, "queued" if self.when_full == "queue" else "dead")
        session.request = body
        if self.when_full == "refuse":
            session.extra = {"state": "error", "errorInfo": [NO_ROOM]}
        return 200, self.created_reply(session, query)

    def created_reply(self, session, query):
        """Every session is queued at first."""
        return self._reply(session, "queued", query)

    def session_reply(self, session, query):
        if session.state == "queued" and len(self.alive) <= self.room:
            session.state = "idle"
        return self._reply(session, session.state, query)

    def list_reply(self, query):
        first, size = int(query.get("from", 0)), int(query.get("size", _PAGE))
        if size > _PAGE:
            return 400, {"Message": "The size is at most 20."}
        page = [self.session_reply(each, query) for each in self.sessions[first : first + size]]
        return 200, {"from": first, "total": len(page), "sessions": page}

    def not_found(self, session_id):
        return 404, b""

    def _reply(self, session, state, query):
        is_queued = state == "queued"
        livy_state = "not_started" if is_queued else state
        links = {"driverLogUrl": None, "sparkUiUrl": None, "isSessionTimedOut": "false"}
        short = {
            "id": session.id,
            "appId": None if is_queued else f"application_1_{session.id:04}",
            "appInfo": None if is_queued else links,
            "state": livy_state,
            "log": None if is_queued else self.log,
        }
        if query.get("detailed") != "true":
            return short
        scheduler, plugin, result = {
            "queued": ("Queued", "Preparation", "Uncertain"),
            "starting": ("Scheduled", "ResourceAcquisition", "Uncertain"),
            "idle": ("Scheduled", "Monitoring", "Uncertain"),
            "dead": ("Ended", "Ended", "Failed"),
            "killed": ("Ended", "Ended", "Cancelled"),
        }[state]
        return {
            **short,
            "name": session.request["name"],
            "submitterName": "ada@example.org",
            "result": result,
            "livyInfo": {"currentState": livy_state, "jobCreationRequest": session.request},
            "schedulerInfo": {"currentState": scheduler},
            "pluginInfo": {"currentState": plugin},
            "tags": session.request.get("tags", {}),
        }
