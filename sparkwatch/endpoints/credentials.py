"""The headers for each kind of login."""

from __future__ import annotations

import base64
import json
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
from importlib import import_module
from urllib.parse import urlsplit

from .aws_signing import AwsSigner
from .endpoint import Endpoint
from .faults import EndpointFault

#: A guess is good enough, since a token is also renewed as soon as it is refused.
_TOKEN_LIFE_S = 300
_COMMAND_LIMIT_S = 60


class Credentials:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._lock = threading.Lock()
        self._token = ""
        self._renew_at = 0.0
        self._aws = AwsSigner(endpoint)

    def headers(self, method: str, url: str, content: bytes) -> dict[str, str]:
        if self._endpoint.auth == "aws":
            return self._aws.headers(method, url, content)
        login = self.header(urlsplit(url).hostname or "")
        return {"Authorization": login} if login else {}

    def may_mend(self, status: int) -> bool:
        """Call this with a reply's status. Returns whether other headers may get a better one."""
        if self._endpoint.auth == "aws" and status in (401, 403):
            self._aws.expire()
            return True
        if status == 401:
            self._renew_at = 0.0
        return status == 401 and bool(self._endpoint.token_command)

    def header(self, host: str) -> str | None:
        """The value of `Authorization`, for a login that does not sign the request."""
        endpoint = self._endpoint
        if endpoint.auth == "basic":
            return f"Basic {_encode(f'{endpoint.username}:{endpoint.password}'.encode())}"
        if endpoint.auth == "bearer":
            return f"Bearer {self._command_token() if endpoint.token_command else endpoint.token}"
        if endpoint.auth == "kerberos":
            return f"Negotiate {_encode(_kerberos_token(host))}"
        return None

    def _command_token(self) -> str:
        with self._lock:
            if time.monotonic() >= self._renew_at:
                self._token = _run(self._endpoint.token_command)
                self._renew_at = time.monotonic() + _TOKEN_LIFE_S
            return self._token


def _encode(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _run(command: str | list[str]) -> str:
    """The command prints the token, or JSON that holds it. No shell is involved."""
    try:
        program, *arguments = _words_of(command) if isinstance(command, str) else command
        done = subprocess.run(
            [shutil.which(program) or program, *arguments],
            capture_output=True,
            stdin=subprocess.DEVNULL,
            timeout=_COMMAND_LIMIT_S,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise _command_fault(f"could not be run ({type(error).__name__})") from None
    if done.returncode:
        raise _command_fault(f"({program}) ended with status {done.returncode}")
    token = done.stdout.decode("utf-8-sig", errors="replace").strip()
    try:
        printed = json.loads(token)
        is_text = isinstance(printed, str)
        token = printed if is_text else printed.get("accessToken") or printed["access_token"]
    except (ValueError, AttributeError, KeyError):
        pass  # A bare token.
    if not re.fullmatch(r"[!-~]+", str(token)):
        raise _command_fault(f"({program}) printed no token")
    return str(token)


def _words_of(command: str) -> list[str]:
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":  # There, backslashes and apostrophes are parts of paths.
        words.escape, words.quotes = "", '"'
    return list(words)


def _command_fault(what: str) -> EndpointFault:
    message = f"The endpoint's token_command {what}. Try it in a terminal: it may need a login."
    return EndpointFault("authentication", message)


def _kerberos_token(host: str) -> bytes:
    try:
        spnego = import_module("spnego")
        import_module("gssapi")
    except ImportError:
        message = 'Kerberos needs an extra: pip install "jupyterlab-sparkwatch[kerberos]".'
        raise EndpointFault("authentication", message) from None
    try:
        return bytes(spnego.client(hostname=host, service="HTTP", protocol="kerberos").step())
    except Exception as error:
        message = f"There is no Kerberos ticket for HTTP/{host}. Run kinit. ({error})"
        raise EndpointFault("authentication", message) from None
