"""Entra's login, Key Vault and the Logs Ingestion API on one loopback server.

Each follows its protocol as Microsoft's REST reference gives it. A token is `CLIENT@SCOPE`.
"""

import base64
import gzip
import json
import ssl
from contextlib import contextmanager
from urllib.parse import parse_qs, unquote

import trustme
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from scripted_server import scripted_server

_CLIENT_SECRETS = {"reader": "own", "writer": "hunter2"}


class _Azure:
    def __init__(self, folder):
        authority = trustme.CA()
        self.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        served = authority.issue_cert("127.0.0.1", "localhost")
        served.configure_cert(self.tls)
        self.server_pem, self._ca_file = folder / "server.pem", folder / "ca.pem"
        served.private_key_and_cert_chain_pem.write_to_path(self.server_pem)
        authority.cert_pem.write_to_path(self._ca_file)
        self._vault = {"mine": "hunter2"}
        for name in ("trusted", "untrusted"):
            certificate = authority.issue_cert("writer.example", key_type=trustme.KeyType.RSA)
            self._vault[name] = certificate.private_key_and_cert_chain_pem.bytes().decode()
        self.url, self.rows = "", []

    @property
    def variables(self):
        """With these, Azure's default credential may read the vault."""
        return {
            "NODE_EXTRA_CA_CERTS": str(self._ca_file),
            "AZURE_AUTHORITY_HOST": self.url,
            # Or the default credential would go on to ask a cloud's metadata service.
            "AZURE_TOKEN_CREDENTIALS": "EnvironmentCredential",
            "AZURE_TENANT_ID": "t",
            "AZURE_CLIENT_ID": "reader",
            "AZURE_CLIENT_SECRET": "own",
        }

    def __call__(self, request):
        path, bearer = request.path.partition("?")[0], request.headers["Authorization"]
        if path.endswith("/openid-configuration"):
            names = {"token_endpoint": "token", "authorization_endpoint": "a", "jwks_uri": "keys"}
            ends = {key: f"{self.url}/t/oauth2/v2.0/{name}" for key, name in names.items()}
            return 200, {**ends, "issuer": f"{self.url}/t/v2.0"}
        if path.endswith("/token"):
            return self._token(
                {key: each for key, [each] in parse_qs(request.body.decode()).items()}
            )
        name = path.rstrip("/").removeprefix("/secrets/")
        if name in self._vault:
            if bearer == "Bearer reader@https://vault.azure.net/.default":
                return 200, {"value": self._vault[name], "id": f"{self.url}/secrets/{name}/1"}
            challenge = f'Bearer authorization="{self.url}/t", resource="https://vault.azure.net"'
            return 401, {}, {"WWW-Authenticate": challenge}
        if bearer != "Bearer writer@https://monitor.azure.com/.default":
            return 403, {"error": {"code": "Forbidden", "message": "No access."}}
        stream = "/dataCollectionRules/dcr-1/streams/Custom-E?api-version=2023-01-01"
        assert unquote(request.path) == stream
        content = gzip.decompress(request.body)
        assert len(content) <= 1_000_000
        self.rows.extend(json.loads(content))
        return 204, b""

    def _token(self, form):
        has_secret = _CLIENT_SECRETS[form["client_id"]] == form.get("client_secret")
        if not has_secret and not self._is_signed_by_trusted(form.get("client_assertion")):
            return 401, {"error": "invalid_client"}
        token = f"{form['client_id']}@{form['scope'].split()[0]}"
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": 3600}

    def _is_signed_by_trusted(self, assertion):
        if not assertion:
            return False
        signed, _, signature = assertion.rpartition(".")
        is_pss = json.loads(_decoded(signed.partition(".")[0]))["alg"] == "PS256"
        pss = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.DIGEST_LENGTH)
        key = x509.load_pem_x509_certificate(self._vault["trusted"].encode()).public_key()
        try:
            scheme = pss if is_pss else padding.PKCS1v15()
            key.verify(_decoded(signature), signed.encode(), scheme, hashes.SHA256())
        except InvalidSignature:
            return False
        return True


def _decoded(part):
    return base64.urlsafe_b64decode(part + "==")


@contextmanager
def scripted_azure(folder):
    azure = _Azure(folder)
    with scripted_server(azure, azure.tls) as server:
        azure.url = server.url
        yield azure
