"""When Livy will end a session for being idle or old, and why a session has ended."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ...configuration.target import release_of
from ...configuration.units import time_in_ms
from ...endpoints.endpoint import Endpoint
from ...livy.log_clues import cause_of
from ...livy.replies import SessionInfo
from ...masking import mask_text
from ..description.session import Session, SessionEnding
from ..description.stamps import now_ms

_LIVY_DEFAULT_IDLE_MS = 3_600_000
#: The longest time between two signs of activity while a cell waits. The server's idle timeout is
#: rarely known, but is never shorter than this.
_LONGEST_QUIET_MS = 30_000


class SessionLifetime:
    def __init__(self, settings: Mapping[str, str], endpoint: Endpoint) -> None:
        self.livy_version: str | None = None
        heartbeat = settings.get("heartbeatTimeoutInSecond", "")
        self.heartbeat_s = int(heartbeat) if heartbeat.isdigit() and int(heartbeat) else math.inf
        self._idle_ms = time_in_ms(settings.get("idleTimeout") or endpoint.idle_timeout or "")
        self._ttl_ms = time_in_ms(settings.get("ttl", ""))
        self._made_at = self._active_at = now_ms()

    def needs_activity(self) -> bool:
        soonest = min(filter(None, (self._idle_ms, self._ttl_ms)), default=_LIVY_DEFAULT_IDLE_MS)
        return now_ms() - self._active_at > min(soonest / 3, _LONGEST_QUIET_MS)

    def renew(self) -> int | None:
        """Note that Livy has seen activity.

        Returns when Livy will end the session, if that is known.
        """
        self._active_at = now_ms()
        return self._expiry()

    def ending(
        self, session: Session, info: SessionInfo | None, log: Sequence[str]
    ) -> SessionEnding:
        """`info` is None if Livy no longer lists the session."""
        errors = mask_text(" ".join(map(_as_sentence, info.errors))) if info else ""
        named = errors or cause_of(log)
        if session.state == "starting":
            phase = session.livy.phase if session.livy else ""
            fate = f'Livy calls it "{info.state}"' if info else "Livy no longer has it"
            return SessionEnding("not-started", named or f"{fate}. Its last phase was: {phase}.")
        if info and info.is_timed_out:
            return SessionEnding("expired", "The service ended it for being idle too long.")
        if info and info.state not in ("shutting_down", "killed"):
            guess = "The log names no cause: the driver may have been killed, or out of memory."
            return SessionEnding("died", named or guess)
        if errors:
            return SessionEnding("gone", errors)
        if now_ms() >= (self._expiry() or self._active_at + _LIVY_DEFAULT_IDLE_MS):
            seconds = (now_ms() - self._active_at) // 1000
            time = f"{seconds} s" if seconds < 120 else f"{seconds // 60} min"
            return SessionEnding(
                "expired", f"Livy's timeout ended it, {time} after its last activity."
            )
        return SessionEnding(
            "gone", "It was deleted or killed from elsewhere, or Livy was restarted."
        )

    def _expiry(self) -> int | None:
        # In Livy 0.8, `ttl` limits the idle time. In later releases it limits the whole life.
        ttl_from = self._active_at if release_of(self.livy_version) == (0, 8) else self._made_at
        limits = ((self._active_at, self._idle_ms), (ttl_from, self._ttl_ms))
        return min((start + time for start, time in limits if time), default=None)


def _as_sentence(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."
