"""Kills a stage and reads an executor's log through web pages, as the REST API does neither."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode, urlsplit

from ...endpoints.endpoint import host_of
from ...endpoints.transport import Reply, Transport
from ..errors import Refusal
from ..log_tail import masked_tail
from .address_check import RefusedUrl, require_allowed
from .direct_transport import DirectTransport

#: Shorter than the time that the gateway waits for the companion.
_TIME_LIMIT_S = 20.0
_LOG_BYTES = 1_000_000


@dataclass(frozen=True)
class SparkPages:
    transport: Transport
    ui_url: str | None
    #: The application's URL in the REST API.
    app_url: str

    @classmethod
    def without_login(cls, url: str, app_id: str) -> SparkPages:
        return cls(DirectTransport(), url, f"{url}/api/v1/applications/{app_id}")

    def page(self, path: str, method: str = "GET") -> Reply:
        if not self.ui_url:
            raise Refusal("This service does not give out the pages of Spark's UI.")
        return self.transport.send(method, f"{self.ui_url}/{path}", None, {}, _TIME_LIMIT_S)

    def kill_stage(self, stage_id: int) -> None:
        """Spark's reply does not say whether it killed the stage, so first look for a kill link."""
        page = self._text(self.page("stages/"), self.app_url)
        if "stages/stage/kill" not in page:
            raise Refusal("The stage has ended, or spark.ui.killEnabled is false.")
        token = re.search(r'<input[^>]*name="csrfToken"[^>]*>', page)
        value = token and re.search(r'value="([^"]*)"', token[0])
        form = {"id": stage_id, **({"csrfToken": html.unescape(value[1])} if value else {})}
        # YARN's proxy does not pass a POST on, so GET is the fallback.
        for method in ("POST", "GET"):
            reply = self.page(f"stages/stage/kill/?{urlencode(form)}", method)
            if reply.status < 400:
                return
        raise self.transport.fault_of(reply, self.app_url)

    def executor_log(self, executor_id: str, name: str) -> list[str]:
        """The end of an executor's log, from a standalone worker or from YARN."""
        executors = self.transport.call("GET", f"{self.app_url}/allexecutors")
        links = {each["id"]: each["executorLogs"] for each in executors}.get(executor_id, {})
        if name not in links:
            raise Refusal(f"Spark names no such log of executor {executor_id}.")
        url = _as_text_url(links[name])
        try:
            require_allowed(url)
        except RefusedUrl as refusal:
            raise Refusal(f"The log is not read: {refusal}.") from None
        reply = self.transport.send("GET", url, None, {}, _TIME_LIMIT_S)
        text = self._text(reply, url)
        if "html" not in reply.headers.get("content-type", ""):
            return masked_tail(re.sub(r"^==== Bytes .*\n", "", text).splitlines())
        if blocks := re.findall(r"<pre[^>]*>(.*?)</pre>", text, re.DOTALL):
            return masked_tail(html.unescape("\n".join(blocks)).strip().splitlines())
        raise Refusal(f"{host_of(url)} sent a page with no log in it. Try the link.")

    def _text(self, reply: Reply, url: str) -> str:
        if reply.status != 200:
            raise self.transport.fault_of(reply, url)
        return reply.content.decode(errors="replace")


def _as_text_url(link: str) -> str:
    """Spark's link leads to a page with the last few lines.

    This URL asks for more, as text where possible.
    """
    parts = urlsplit(link)
    query = dict(parse_qsl(parts.query))
    path, is_worker = re.subn(r"/logPage/?$", "/log/", parts.path)
    if is_worker:
        query["byteLength"] = str(_LOG_BYTES)
    elif "start" in query:
        query["start"] = str(-_LOG_BYTES)
    return parts._replace(path=path, query=urlencode(query)).geturl()
