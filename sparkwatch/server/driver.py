"""One application on a live driver: reading its REST API, and killing a job through its UI."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote

from .problems import Problem
from .upstream import Answer, Upstream

_KILL_PATH = "/jobs/job/kill/"
_CSRF_TOKEN = re.compile(rb'name="csrfToken"\s+value="([^"]+)"')


@dataclass
class Driver:
    upstream: Upstream
    base_url: str
    app_id: str
    #: The driver's clock in its latest reply, to the second.
    clock_ms: int | None = None

    async def read(self, path: str) -> Any:
        """The JSON at a checked path, or None where Spark has no such job or stage."""
        app = quote(self.app_id, safe="")
        answer = await self.upstream.request(self.base_url, f"/api/v1/applications/{app}/{path}")
        self._note_clock(answer)
        if answer.status == 404 and "html" not in answer.headers.get("content-type", ""):
            # Spark says "no such app" of any missing element, but these lists always exist.
            if "/" not in path:
                raise Problem("other-application")
            return None
        _require_success(answer)
        try:
            return json.loads(answer.body, parse_constant=str)
        except ValueError as error:
            is_page = "html" in answer.headers.get("content-type", "")
            detail = "it sent a web page" if is_page else "the reply was cut off"
            raise Problem("bad-reply", detail) from error

    async def kill(self, job_ids: list[int], client_id: str | None) -> None:
        """Ask Spark to kill these jobs. It answers alike whatever it does: poll to see.

        The UI's kill route names no application, so each job is first looked up in ours. On a
        shared server only the jobs of `client_id` are killed.
        """
        running = await self._running(job_ids, client_id)
        if not running:
            return
        page = await self.upstream.request(self.base_url, "/jobs/")
        _require_success(page)
        if _KILL_PATH.encode() not in page.body:
            # The page offers the route only beside a running job.
            if await self._running(running, client_id):
                raise Problem("kill-disabled")
            return
        token = _CSRF_TOKEN.search(page.body)
        for job_id in running:
            if token:
                form = {"id": str(job_id), "csrfToken": token[1].decode("ascii", "replace")}
                answer = await self.upstream.request(self.base_url, _KILL_PATH, form)
            else:
                answer = await self.upstream.request(self.base_url, f"{_KILL_PATH}?id={job_id}")
            if answer.status >= 400:
                _require_success(answer)

    async def _running(self, job_ids: list[int], client_id: str | None) -> list[int]:
        mark = f"_Session_{client_id}_"
        return [
            job["jobId"]
            for job in await self.read("jobs?status=running")
            if job["jobId"] in job_ids
            and (client_id is None or any(mark in tag for tag in job.get("jobTags", [])))
        ]

    def _note_clock(self, answer: Answer) -> None:
        try:
            self.clock_ms = int(parsedate_to_datetime(answer.headers["date"]).timestamp()) * 1000
        except (KeyError, ValueError):
            self.clock_ms = None


def _require_success(answer: Answer) -> None:
    if 300 <= answer.status < 400:
        raise Problem("redirected")
    if answer.status in (401, 403):
        raise Problem("denied", f"HTTP {answer.status}")
    if answer.status != 200:
        raise Problem("bad-reply", f"it answered HTTP {answer.status}")
