"""The Livy API of a lakehouse in Microsoft Fabric.

Its replies follow `Livy-API-swagger/swagger.json` in microsoft/fabric-samples. That a starting
session has few fields, and the passing 404, follow `singleton_livy.py` in dbt-fabricspark.
The driver's log follows `driver-log.md` in fabric-docs, and the 430 its page on queueing.
"""

import re

from .base import ScriptedService

LAKEHOUSE = "/v1/workspaces/w/lakehouses/l"
APP_ID = "application_1_0001"
NOT_FOUND = (404, {"errorCode": "EntityNotFound", "message": "The resource was not found."})


def throttled(seconds):
    return 429, {"errorCode": "RequestBlocked", "message": "Blocked."}, {"Retry-After": seconds}


class Fabric(ScriptedService):
    root = f"{LAKEHOUSE}/livyApi/versions/2023-12-01"
    touch = "POST reset-timeout"

    def __init__(self):
        super().__init__()
        self.driver_log = b"INFO SparkContext: Running Spark version 3.5.1\n"
        properties = [["spark.app.id", APP_ID], ["spark.master", "yarn"]]
        #: Spark's REST API, by the path below the application.
        self.spark = {"environment": {"sparkProperties": properties}, "jobs": [{"jobId": 0}]}

    def answer(self, asked, query, request):
        form = f"GET {LAKEHOUSE}/livySessions/[\\w-]+/applications/{APP_ID}/(.*)"
        if not (below := re.fullmatch(form, asked)):
            return super().answer(asked, query, request)
        if below[1] != "logs":
            return (200, self.spark[below[1]]) if below[1] in self.spark else NOT_FOUND
        if query.get("meta") == "true":
            return 200, {"containerLogMeta": {"fileName": "stderr", "length": len(self.driver_log)}}
        first = int(query["offset"]) if query.get("isPartial") == "true" else 0
        return 200, self.driver_log[first:]

    def new_id(self, position):
        return f"0b6f1a52-59e4-4a9c-8d0e-{position:012}"

    def create_without_room(self, body, query):
        return 430, {"errorCode": "TooManyRequestsForCapacity", "message": "Spark compute limit."}

    def created_reply(self, session, query):
        return {"id": session.id, "artifactId": "l"}

    def session_reply(self, session, query):
        if session.state == "starting":
            fabric = {"state": "acquiringSession"}
            return {"id": session.id, "state": "starting", "fabricSessionStateInfo": fabric}
        return {
            "id": session.id,
            "name": session.request.get("name"),
            "appId": APP_ID,
            "state": session.state,
            "livyInfo": {"currentState": session.state, "jobCreationRequest": session.request},
            "schedulerInfo": {"currentState": "Scheduled" if session.is_alive else "Ended"},
        }

    def list_reply(self, query):
        """The specification names no order. This one is the opposite of Synapse's."""
        rows = [
            {
                "id": each.id,
                "name": each.request.get("name"),
                "livyState": each.state,
                "schedulerState": "Scheduled" if each.is_alive else "Ended",
                "submittedAt": f"2026-01-01T00:00:00.{position:06}Z",
            }
            for position, each in enumerate(self.sessions)
        ][::-1]
        first, size = int(query.get("$skip", 0)), int(query.get("$top", 20))
        page = rows[first : first + size]
        return 200, {"items": page, "totalCountOfMatchedItems": len(rows), "pageSize": size}

    def not_found(self, session_id):
        return NOT_FOUND
