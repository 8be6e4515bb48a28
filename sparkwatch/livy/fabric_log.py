"""The end of a driver's log, from Fabric's monitoring API."""

from __future__ import annotations

from ..endpoints.transport import Transport
from .json_values import as_object

_TAIL_BYTES = 1_000_000
_TAIL_LINES = 2000
#: Shorter than the time that the gateway waits for the companion.
_TIME_LIMIT_S = 20.0


def read_tail(transport: Transport, app_url: str) -> list[str]:
    """Fabric documents only small offsets, so a refused offset falls back on the whole file."""
    url = f"{app_url}/logs?type=driver&fileName=stderr"
    facts = transport.send("GET", f"{url}&meta=true", None, {}, _TIME_LIMIT_S)
    is_json = facts.status == 200 and facts.content.lstrip().startswith(b"{")
    file = as_object(transport.json_in(facts, url)).get("containerLogMeta") if is_json else None
    length = as_object(file).get("length")
    if isinstance(length, int) and length > _TAIL_BYTES:
        part = f"isDownload=true&isPartial=true&offset={length - _TAIL_BYTES}&size={_TAIL_BYTES}"
        reply = transport.send("GET", f"{url}&{part}", None, {}, _TIME_LIMIT_S)
        if reply.status < 300:
            return _lines_of(reply.content)[1:]
    reply = transport.send("GET", url, None, {}, _TIME_LIMIT_S)
    if reply.status >= 300:
        raise transport.fault_of(reply, url)
    return _lines_of(reply.content)


def _lines_of(content: bytes) -> list[str]:
    return content[-_TAIL_BYTES:].decode(errors="replace").splitlines()[-_TAIL_LINES:]
