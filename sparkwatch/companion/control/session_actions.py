"""What the page and `%sparkwatch` can do to a session, whichever kind it is."""

from __future__ import annotations

from ..connect.watcher import ConnectWatcher
from ..description.description import Description
from ..livy.sessions import LivySessions
from ..pyspark.driver_log import read_driver_log
from ..pyspark.watcher import ClassicWatcher


class SessionActions:
    def __init__(
        self,
        description: Description,
        classic: ClassicWatcher,
        connect: ConnectWatcher,
        livy: LivySessions,
    ) -> None:
        self._description = description
        self._classic = classic
        self._connect = connect
        self._livy = livy

    def stop(self, session_id: str) -> bool:
        """Returns False if the session's service will get the request only later."""
        if follower := self._livy.follower_of(session_id):
            return follower.stop()
        for session in self._description.sessions:
            if session.id == session_id and session.is_alive:
                if session.kind == "connect":
                    self._connect.stop(session)
                else:
                    self._classic.stop()
        return True

    def driver_log(self, session_id: str) -> list[str]:
        if follower := self._livy.follower_of(session_id):
            return follower.read_log()
        return read_driver_log(self._description.folder.driver_log)

    def cancel_untagged_jobs(self, session_id: str, job_ids: list[int]) -> None:
        """Only classic PySpark can cancel a job by its id. For other sessions this does nothing."""
        self._classic.cancel_jobs(session_id, job_ids)
