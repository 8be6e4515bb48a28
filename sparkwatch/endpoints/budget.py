"""An endpoint's budget of requests, which all of a user's kernels and the server share.

It lies in a small file. No process locks that file: a race costs one request too many at most,
while a lock could hold up a cell.
"""

from __future__ import annotations

import struct
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from jupyter_core.paths import jupyter_runtime_dir

#: Requests that were not made can be made up for in a burst, but only those of this many seconds.
_BURST_S = 4.0
#: The share of a burst that the monitor leaves to the requests for which a cell waits.
_SHARE_KEPT_FOR_CELLS = 0.3
#: A debt longer than this can only come from a clock that was set back.
_LONGEST_DEBT_S = 60.0
_LAYOUT = struct.Struct("dddi")
_lock = threading.Lock()


class Pause(NamedTuple):
    """A pause that the service has asked for."""

    left_s: float
    length_s: float
    #: The HTTP status with which it asked.
    status: int


class _State(NamedTuple):
    #: When the requests made so far will have been paid for.
    paid_at: float = 0.0
    paused_at: float = 0.0
    pause_s: float = 0.0
    pause_status: int = 0


class RequestBudget:
    def __init__(self, key: str, per_minute: int | None) -> None:
        """With no `per_minute`, only the service's own pauses limit the requests."""
        self._file = Path(jupyter_runtime_dir(), "sparkwatch-budgets", key)
        self._cost_s = 60 / per_minute if per_minute else 0.0
        #: Stands in for the file where the folder takes none.
        self._unsaved: _State | None = None

    def spend(self) -> float:
        """Pay for a request of a cell's. Returns how long to wait before sending it."""
        with _lock:
            state, debt_s = self._read_with_debt()
            self._pay(state, debt_s)
            return max(debt_s - _BURST_S, 0.0)

    def spend_if_spare(self) -> float:
        """Pay for a request of the monitor's, and return 0. Or else return when to ask again."""
        with _lock:
            state, debt_s = self._read_with_debt()
            wait_s = max(debt_s - _BURST_S * (1 - _SHARE_KEPT_FOR_CELLS), 0.0)
            if not wait_s:
                self._pay(state, debt_s)
            return wait_s

    def start_pause(self, seconds: float, status: int) -> None:
        with _lock:
            state = self._read()
            if time.time() + seconds > state.paused_at + state.pause_s:
                self._write(_State(state.paid_at, time.time(), seconds, status))

    def pause(self) -> Pause | None:
        with _lock:
            state = self._read()
        left_s = state.paused_at + state.pause_s - time.time()
        is_on = 0 < left_s <= state.pause_s
        return Pause(left_s, state.pause_s, state.pause_status) if is_on else None

    def _read_with_debt(self) -> tuple[_State, float]:
        state = self._read()
        debt_s = state.paid_at - time.time()
        return state, debt_s if self._cost_s and 0 < debt_s < _LONGEST_DEBT_S else 0.0

    def _pay(self, state: _State, debt_s: float) -> None:
        if self._cost_s:
            self._write(state._replace(paid_at=time.time() + debt_s + self._cost_s))

    def _read(self) -> _State:
        with suppress(OSError, struct.error):
            return self._unsaved or _State(*_LAYOUT.unpack(self._file.read_bytes()))
        return _State()

    def _write(self, state: _State) -> None:
        """The file is overwritten and never emptied, so a reader always finds a whole state."""
        try:
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._file.touch(mode=0o600)
            with open(self._file, "r+b", buffering=0) as stream:
                stream.write(_LAYOUT.pack(*state))
            self._unsaved = None
        except OSError:
            self._unsaved = state
