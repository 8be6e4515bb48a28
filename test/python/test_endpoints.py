"""Endpoints' settings, logins and faults. TLS is real; the services behind it are scripted."""

import base64
import json
import socket
import ssl
import sys

import pytest
import trustme
from scripted_server import scripted_server

from sparkwatch.endpoints.configured import configured_endpoints
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.faults import EndpointFault
from sparkwatch.endpoints.http_transport import HttpTransport
from sparkwatch.gateway.ambari import read_defaults
from sparkwatch.livy.client import LivyClient
from sparkwatch.livy.dialects import base_url_of, dialect_of

SECRET = "hunter2"


def livy(request):
    return 200, {"version": "0.8.0", "sessions": []}


def transport(url, **settings):
    return HttpTransport(read_endpoint("test", {"url": url, **settings}, "the test"))


def check(url, **settings):
    return LivyClient(transport(url, **settings)).check()


def fault_of(url, **settings):
    with pytest.raises(EndpointFault) as fault:
        check(url, **settings)
    assert SECRET not in str(fault.value)
    return fault.value.kind, str(fault.value)


def basic(user, password):
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


def test_each_login_is_sent_to_the_endpoint_and_to_no_other_origin():
    with scripted_server(livy) as server, scripted_server(livy) as other:
        for settings, header in [
            ({}, None),
            ({"username": "ada", "password": "pässword"}, basic("ada", "pässword")),
            ({"url": server.url.replace("//", "//ada:a%40b@")}, basic("ada", "a@b")),
            ({"token": SECRET}, f"Bearer {SECRET}"),
        ]:
            sender = transport(**{"url": server.url, "headers": {"X-Team": "etl"}, **settings})
            assert LivyClient(sender).check() == "0.8.0"
            sender.call("GET", other.url)
            ours, theirs = server.requests[-1].headers, other.requests[-1].headers
            assert (ours["Authorization"], ours["X-Team"]) == (header, "etl")
            assert (theirs["Authorization"], theirs["X-Team"]) == (None, None)
            assert "@" not in json.dumps(sender.endpoint.public())


@pytest.mark.parametrize("form", ["%s", '{"accessToken": "%s"}'])
def test_a_commands_token_is_kept_until_it_is_refused(tmp_path, form):
    file = tmp_path / "token"
    valid = ["one"]

    def answer(request):
        return (
            livy(request) if request.headers["Authorization"] == f"Bearer {valid[0]}" else (401, {})
        )

    with scripted_server(answer) as server:
        command = [sys.executable, "-c", f"print({form!r} % open({str(file)!r}).read())"]
        client = LivyClient(transport(server.url, token_command=command))
        file.write_text("one")
        client.check()
        file.write_text("two")
        client.check()
        valid[0] = "two"
        client.check()
        sent = [each.headers["Authorization"][-3:] for each in server.requests]
        assert sent == ["one"] * 5 + ["two"] * 2
        failing = [sys.executable, "-c", f"exit({SECRET!r})"]
        assert "ended with status 1" in fault_of(server.url, token_command=failing)[1]


def test_our_own_ca_and_a_client_certificate(tmp_path):
    authority = trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    ca, cert, key = (str(tmp_path / name) for name in ("ca.pem", "cert.pem", "key.pem"))
    authority.cert_pem.write_to_path(ca)
    own = authority.issue_cert("ada")
    own.cert_chain_pems[0].write_to_path(cert)
    own.private_key_pem.write_to_path(key)
    with scripted_server(livy, tls=context) as server:
        assert check(server.url, ca_file=ca, cert_file=cert, key_file=key) == "0.8.0"
        assert check(server.url, verify=False, cert_file=cert, key_file=key) == "0.8.0"
        kind, message = fault_of(server.url, cert_file=cert, key_file=key)
        assert (kind, "ca_file" in message) == ("tls", True)
        assert "client certificate" in fault_of(server.url, ca_file=ca)[1]
        assert "ca_file cannot be read: No such" in fault_of(server.url, ca_file=ca + "x")[1]


def test_a_name_that_does_not_resolve_is_told_from_a_closed_port(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert fault_of(url)[0] == "connection"

        def unknown(*_):
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

        monkeypatch.setattr(socket, "getaddrinfo", unknown)
        assert fault_of(url)[0] == "name"


@pytest.mark.parametrize(
    ("reply", "kind", "said"),
    [
        ((401, b"", {"WWW-Authenticate": "Negotiate"}), "authentication", "asks for Negotiate"),
        ((403, b""), "authentication", "does not permit"),
        ((404, b"<html>"), "http", "is not Livy"),
        (
            (302, b"", {"Location": "https://login.example/?a"}),
            "http",
            "redirects to login.example",
        ),
        ((200, b"<html>Sign in</html>"), "http", "did not send JSON"),
        ((200, {"items": 1}), "http", "JSON that is not Livy's"),
        ((503, {"error": {"message": f"password={SECRET}"}}), "http", "HTTP 503: password=***"),
    ],
)
def test_a_refusal_is_named(reply, kind, said):
    with scripted_server(lambda _: reply) as server:
        found, message = fault_of(server.url, username="ada", password=SECRET)
        assert (found, said in message) == (kind, True)
        assert fault_of(server.url.replace("http", "https"))[0] == "tls"


def test_kerberos_without_its_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "spnego", None)
    with scripted_server(livy) as server:
        assert "[kerberos]" in fault_of(server.url, auth="kerberos")[1]


@pytest.mark.parametrize(
    ("url", "dialect", "gateway"),
    [
        ("http://host:8998/sessions/", "apache", "http://host:8998"),
        ("https://c.azurehdinsight.net/livy", "hdinsight", "https://c.azurehdinsight.net"),
        ("https://k:8443/gateway/default/livy/v1", "knox", "https://k:8443/gateway/default"),
        (
            "https://w.dev.azuresynapse.net/livyApi/versions/2019-11-01-preview/sparkPools/p",
            "synapse",
            None,
        ),
        (
            "https://f/v1/lakehouses/l/livyapi/versions/2023-12-01",
            "fabric",
            "https://f/v1/lakehouses/l",
        ),
        ("http://host/lighter/api", "lighter", None),
    ],
)
def test_the_dialect_is_told_by_the_url(url, dialect, gateway):
    endpoint = read_endpoint("test", url, "the test")
    assert dialect_of(endpoint).name == dialect
    assert gateway in (None, base_url_of(endpoint))


def test_a_bad_endpoint_is_named_and_costs_no_other(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARKMAGIC_CONF_DIR", str(tmp_path))
    login = {"url": "http://a:8998", "username": "ada", "base64_password": "aHVudGVyMg=="}
    content = {
        "kernel_python_credentials": login,
        "kernel_scala_credentials": login,
        "kernel_r_credentials": {"url": "http://b", "auth": "Kerberos"},
        "custom_headers": {"X-Requested-By": "ada"},
        "session_configs": {"executorCores": 2},
    }
    (tmp_path / "config.json").write_text(json.dumps(content), encoding="utf-16")
    endpoints = configured_endpoints(
        {
            "good": "https://c/livy",
            "typo": {"url": "http://c", "pasword": SECRET},
            "bare": f"ada:{SECRET}@c:8998",
            "login": {"url": "http://c", "auth": "bearer"},
        }
    )
    assert list(endpoints.by_name) == ["good", "sparkmagic", "sparkmagic-r"]
    theirs = endpoints.by_name["sparkmagic"]
    assert (theirs.auth, theirs.password, theirs.session) == ("basic", SECRET, {"executorCores": 2})
    assert (theirs.headers, theirs.source) == (
        content["custom_headers"],
        str(tmp_path / "config.json"),
    )
    assert endpoints.by_name["sparkmagic-r"].auth == "kerberos"
    typo, bare, bearer = endpoints.problems
    assert ("Is it password?" in typo, "http or https" in bare, "token" in bearer) == (True,) * 3
    assert SECRET not in repr(endpoints)
    (tmp_path / "config.json").write_text('{\n"a": }')
    assert "is not JSON: Expecting value in line 2" in configured_endpoints({}).problems[0]


def test_a_sparkmagic_folder_that_cannot_be_entered_costs_no_other_endpoint(monkeypatch):
    # Unlike a missing permission, a name that is too long stops root too.
    monkeypatch.setenv("SPARKMAGIC_CONF_DIR", "/" + "a" * 300)
    assert list(configured_endpoints({"good": "https://c/livy"}).by_name) == ["good"]


def test_ambari_gives_the_newest_sparks_defaults_with_passwords_masked():
    """The replies are as in Ambari's docs/api/v1/configuration.md and its web client's samples."""
    files = [
        {"type": "spark3-env", "properties": {"content": "export A=1"}},
        {"type": "spark3-defaults", "properties": {"spark.a": "1", "spark.b": "SECRET:spark3:2:b"}},
    ]
    version = {"service_config_version": 2, "is_current": True, "configurations": files}

    def ambari(request):
        if request.path == "/api/v1/clusters":
            return 200, {"items": [{"href": "http://inside", "Clusters": {"cluster_name": "c 1"}}]}
        assert request.path.startswith("/api/v1/clusters/c%201")
        if "service_name=SPARK3&" in request.path:
            return 200, {"items": [version]}
        return 200, {
            "Clusters": {"desired_configs": {"spark2-defaults": {}, "spark3-defaults": {}}}
        }

    with scripted_server(ambari) as server:
        defaults = read_defaults(transport(server.url, type="ambari"))
    assert defaults["type"] == "spark3-defaults"
    assert [each["settings"] for each in defaults["versions"]] == [
        {"spark.a": "1", "spark.b": "********"}
    ]
