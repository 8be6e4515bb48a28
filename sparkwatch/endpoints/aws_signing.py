"""Signs requests to EMR Serverless with the user's AWS credentials, through botocore."""

from __future__ import annotations

import re
import threading
from importlib import import_module
from typing import Any

from ..masking import masked_line
from .endpoint import EMR_SERVERLESS_HOST, Endpoint
from .faults import EndpointFault

_SERVICE = "emr-serverless"


class AwsSigner:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._lock = threading.Lock()
        self._session: Any = None

    def headers(self, method: str, url: str, content: bytes) -> dict[str, str]:
        try:
            signing, requests = map(import_module, ("botocore.auth", "botocore.awsrequest"))
        except ImportError:
            message = 'EMR Serverless needs an extra: pip install "jupyterlab-sparkwatch[emr]".'
            raise EndpointFault("authentication", message) from None
        credentials, region = self._login()
        request = requests.AWSRequest(method=method, url=url, data=content)
        signing.SigV4Auth(credentials, _SERVICE, region).add_auth(request)
        return dict(request.headers.items())

    def expire(self) -> None:
        """botocore reads a file of credentials only once, and the user may have renewed it."""
        with self._lock:
            self._session = None

    def _login(self) -> tuple[Any, str]:
        endpoint = self._endpoint
        in_url = re.search(EMR_SERVERLESS_HOST, endpoint.url, re.IGNORECASE)
        with self._lock:
            try:
                session = self._session or import_module("botocore.session").Session(
                    profile=endpoint.aws_profile
                )
                found = session.get_credentials()
                credentials = found and found.get_frozen_credentials()
                region = endpoint.aws_region or (in_url and in_url["region"])
                region = region or session.get_config_variable("region")
            except Exception as error:  # Each source of credentials has errors of its own.
                message = f"Your AWS credentials cannot be read: {masked_line(str(error))}"
                raise EndpointFault("authentication", message) from None
            if not credentials:
                advice = "Log in with the aws command, or set the endpoint's aws_profile."
                raise EndpointFault("authentication", f"No AWS credentials were found. {advice}")
            if not region:
                message = "The AWS region is not known. Set the endpoint's aws_region."
                raise EndpointFault("authentication", message)
            self._session = session
            return credentials, region
