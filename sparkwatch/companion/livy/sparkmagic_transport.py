"""Calls Livy as sparkmagic's client does, with whatever authenticator the site has configured."""

from __future__ import annotations

import copy
import json
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...endpoints.endpoint import read_endpoint
from ...endpoints.faults import network_fault
from ...endpoints.sparkmagic_file import sparkmagic_path
from ...endpoints.transport import CONNECT_LIMIT_S, Reply, Transport

_AUTH = {"Authenticator": "none", "Basic": "basic", "Kerberos": "kerberos"}


class SparkmagicTransport(Transport):
    """Opens its own connections, since sparkmagic's have no time limit and retry for a minute."""

    def __init__(self, livy_client: Any) -> None:
        self._theirs = livy_client._http_client
        endpoint = read_endpoint("sparkmagic", livy_client.endpoint.url, str(sparkmagic_path()))
        auth = type(self._theirs._auth).__name__
        self._auth = self._theirs._auth
        if endpoint.username and auth == "Authenticator":
            self._auth, auth = (endpoint.username, endpoint.password), "Basic"
        super().__init__(replace(endpoint, auth=_AUTH.get(auth, auth)))
        self._session = sys.modules["requests"].Session()
        for prefix, adapter in self._theirs._session.adapters.items():
            if type(adapter).__name__ != "HTTPAdapter":
                self._session.mount(prefix, adapter)

    def send(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        own = self._theirs.get_headers() if self.is_endpoint_origin(url) else {}
        try:
            response = self._session.request(
                method,
                url,
                data=None if body is None else json.dumps(body),
                headers={**headers, **own},
                auth=self._login() if self.sends_login_to(url) else None,
                verify=self._theirs.verify_ssl,
                timeout=(min(timeout, CONNECT_LIMIT_S), timeout),
                allow_redirects=False,
            )
        except Exception as error:  # An authenticator may raise anything.
            raise network_fault(error, url) from None
        return Reply(response.status_code, response.headers, response.content)

    def _login(self) -> Any:
        if self.endpoint.auth != "kerberos":
            return self._auth
        # A Kerberos login holds the state of a handshake, and sparkmagic may be in the middle of
        # one.
        login = copy.copy(self._auth)
        login._context = {}
        return login
