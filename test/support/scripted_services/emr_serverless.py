"""EMR Serverless: Apache Livy behind a check of AWS's Signature Version 4.

The check follows "Create a signed AWS API request" in AWS's IAM guide, and uses no AWS library.
"""

import hashlib
import hmac
import json
import re
from urllib.parse import quote, urlsplit

from .apache import Apache

ROLE_KEY = "emr-serverless.session.executionRoleArn"


class EmrServerless(Apache):
    def __init__(self, region, secrets):
        """`secrets` has the secret of each access key."""
        super().__init__()
        self.region, self.secrets = region, secrets

    def answer(self, asked, query, request):
        if not self._is_signed(query, request):
            return 403, {"message": "The security token included in the request is invalid."}
        if asked == "POST /sessions" and ROLE_KEY not in request.body.get("conf", {}):
            return 400, {"message": "The execution role is missing."}
        return super().answer(asked, query, request)

    def _is_signed(self, query, request):
        form = r"AWS4-HMAC-SHA256 Credential=(\w+)/\S+, SignedHeaders=(\S+), Signature=(\w+)"
        given = re.fullmatch(form, request.headers.get("Authorization", ""))
        if not given or given[1] not in self.secrets:
            return False
        stamp = request.headers["X-Amz-Date"]
        scope = [stamp[:8], self.region, "emr-serverless", "aws4_request"]
        canonical = [
            request.method,
            quote(urlsplit(request.path).path),
            "&".join(f"{key}={value}" for key, value in sorted(query.items())),
            "".join(f"{name}:{request.headers[name]}\n" for name in given[2].split(";")),
            given[2],
            _digest("" if request.body is None else json.dumps(request.body)),
        ]
        to_sign = ["AWS4-HMAC-SHA256", stamp, "/".join(scope), _digest("\n".join(canonical))]
        key = f"AWS4{self.secrets[given[1]]}".encode()
        for part in [*scope, "\n".join(to_sign)]:
            key = hmac.digest(key, part.encode(), "sha256")
        return key.hex() == given[3]


def _digest(text):
    return hashlib.sha256(text.encode()).hexdigest()
