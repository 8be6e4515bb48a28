"""The link to Spark's UI, and each way in which a connection to a driver can fail."""

import asyncio
import datetime
import json
import socket
import ssl

import psutil
import pytest
import trustme
from real_server import real_server
from scripted_server import scripted_server

from sparkwatch import site_settings
from sparkwatch.companion.spark_ui.link import link_by_pattern
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.http_transport import HttpTransport
from sparkwatch.gateway.problems import Problem
from sparkwatch.gateway.upstream import Upstream

AUTHORITY = trustme.CA()


@pytest.mark.parametrize(
    ("pattern", "url", "link"),
    [
        ("{base_url}proxy/{port}/jobs/", "http://localhost:4041", "/user/ada/proxy/4041/jobs/"),
        ("{base_url}/proxy/{host}:{port}/", "http://node:4040", "/user/ada/proxy/node:4040/"),
        ("https://ui.example/{app_id}", "http://rm:8088/proxy/app-1", "https://ui.example/app-1"),
        ("{base_url}proxy/{port}/", "http://another-machine:4040", None),
        ("{base_url}proxy/{host}:{port}/", "http://rm:8088/proxy/app-1", None),
    ],
)
def test_the_administrators_pattern_gives_the_link_where_it_suits(monkeypatch, pattern, url, link):
    monkeypatch.setenv(site_settings.UI_LINK_VARIABLE, "")
    site_settings.export("", pattern, "/user/ada/")
    assert link_by_pattern(url, "app-1", is_on_this_machine=False) == link


def serving(name="127.0.0.1", **validity):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    AUTHORITY.issue_cert(name, **validity).configure_cert(context)
    return scripted_server(lambda _: (200, []), tls=context)


def outcome(url, ca_files=()):
    async def request():
        upstream = Upstream()
        try:
            return (await upstream.request(url, "/", ca_files=ca_files)).status
        except Problem as problem:
            return problem.kind
        finally:
            await upstream.close()

    return asyncio.run(request())


@pytest.fixture
def ca_file(tmp_path):
    AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
    return str(tmp_path / "ca.pem")


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "SPARKWATCH_CA_FILE", "REQUESTS_CA_BUNDLE"])
def test_an_authority_in_the_environment_is_trusted_everywhere(monkeypatch, ca_file, variable):
    with serving() as server:
        assert outcome(server.url) == "certificate-untrusted"
        monkeypatch.setenv(variable, ca_file)
        assert outcome(server.url) == 200
        transport = HttpTransport(read_endpoint("a", server.url, "the test"))
        assert transport.call("GET", server.url) == []


def test_the_servers_settings_reach_its_gateway_and_its_kernels(tmp_path, ca_file):
    options = (f"--Sparkwatch.ca_file={ca_file}", "--Sparkwatch.ui_link={base_url}proxy/{port}/")
    with real_server(tmp_path, *options) as jupyter, serving() as spark:
        session = {"id": "abc", "app_id": "app-1", "api_url": spark.url}
        description = json.dumps({"format": 1, "sessions": [session]})
        jupyter.folder.write(jupyter.folder.description, description)
        read = jupyter.get(f"/sparkwatch/kernels/{jupyter.kernel}/sessions/abc/read?path=jobs")
        assert read.json()["bodies"] == [[]]
        started = psutil.Process().children(recursive=True)
        [kernel] = [each for each in started if jupyter.kernel in "".join(each.cmdline())]
        assert kernel.environ()["SPARKWATCH_UI_LINK"] == "/proxy/{port}/"
        assert kernel.environ()["SPARKWATCH_CA_FILE"] == ca_file


def test_a_certificate_that_is_expired_or_for_another_name_is_not_blamed_on_trust(ca_file):
    past = {"not_after": datetime.datetime(2020, 1, 1)}
    with serving("other.example") as other, serving(**past) as expired:
        assert [outcome(each.url, [ca_file]) for each in (other, expired)] == [
            "certificate-unfit"
        ] * 2


def test_only_a_closed_port_means_that_the_driver_is_gone(monkeypatch):
    with scripted_server(lambda _: (200, [])) as plain:
        assert outcome(plain.url.replace("http:", "https:")) == "tls-refused"
    assert outcome(plain.url) == "unreachable"

    def raising(error):
        def call(*_, **__):
            raise error

        return call

    monkeypatch.setattr(socket.socket, "connect", raising(OSError(113, "No route to host")))
    assert outcome(plain.url) == "no-route"
    monkeypatch.setattr(socket, "getaddrinfo", raising(socket.gaierror(-2, "Name not known")))
    assert outcome("http://driver.example:4040") == "name-unknown"
