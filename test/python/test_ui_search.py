"""The search for a remote driver's UI. No test here can connect to anything but its own server."""

import errno
import json
import socket
from urllib.parse import urlsplit

import pytest
from scripted_server import scripted_server

from sparkwatch.companion.connect.ui_locator import locate_ui
from sparkwatch.companion.spark_ui.direct_transport import DirectTransport
from sparkwatch.companion.spark_ui.search import UiNotFound, WantedApplication, find_ui
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.faults import EndpointFault
from sparkwatch.endpoints.transport import Reply, Transport

LIST = "/api/v1/applications"
OURS = WantedApplication("app-1")
SETTINGS = {"spark.app.id": "app-1"}
LINK_LOCAL = "169.254.0.7"
NAMES = {"driver": "10.0.0.1", "proxy": "10.0.0.2", "disguised": LINK_LOCAL}


class Network:
    def __init__(self):
        #: Every host and port that was asked for. Only those in `own_servers` are connected to.
        self.attempts = []
        self.own_servers = set()
        self.refusal = ConnectionRefusedError

    def allow(self, server):
        self.own_servers.add(server.server_address)


@pytest.fixture(autouse=True)
def network(monkeypatch):
    """Resolves names from a table, and refuses a connection before any packet is sent."""
    network, resolve, connect = Network(), socket.getaddrinfo, socket.socket.connect

    def resolve_from_table(host, port, *_args, **_options):
        address = NAMES.get(host, host)
        return resolve(address, port, type=socket.SOCK_STREAM, flags=socket.AI_NUMERICHOST)

    def connect_if_own(sock, address):
        network.attempts.append(address[:2])
        if address not in network.own_servers:
            raise network.refusal
        connect(sock, address)

    monkeypatch.setattr(socket, "getaddrinfo", resolve_from_table)
    monkeypatch.setattr(socket.socket, "connect", connect_if_own)
    monkeypatch.delenv("SPARKWATCH_CONNECT_UI_URL", raising=False)
    return network


def driver(app_id, name="notebook"):
    """Answers a path as Spark's REST API does."""

    def answer(path):
        if path.endswith(LIST):
            attempt = {"appSparkVersion": "4.0.1", "sparkUser": "ann", "startTimeEpoch": 1}
            return 200, [{"id": app_id, "name": name, "attempts": [attempt]}]
        if path.endswith(f"{LIST}/{app_id}/environment"):
            return 200, {"sparkProperties": [["spark.app.id", app_id]]}
        return 404, {}

    return answer


def redirect(base):
    return lambda _path: (302, {}, {"location": base + LIST})


def silence(_path):
    raise EndpointFault("timeout", "It did not answer in time.")


class Cluster(Transport):
    """A transport that plays the servers that it is given, by host and port."""

    def __init__(self, servers):
        super().__init__(read_endpoint("livy", "http://livy:8998", "the test"))
        self.servers, self.called = servers, []

    def send(self, method, url, body, headers, timeout):
        parts = urlsplit(url)
        self.called.append(parts.netloc)
        if parts.netloc not in self.servers:
            raise EndpointFault("connection", f"Nothing listens at {parts.netloc}.")
        status, content, *sent = self.servers[parts.netloc](parts.path)
        return Reply(status, dict(*sent), json.dumps(content).encode())


def test_the_port_that_serves_the_application_is_taken_and_no_later_one_is_tried():
    cluster = Cluster({"driver:4040": driver("other"), "driver:4042": driver("app-1")})
    found = find_ui(cluster, OURS, hosts=["driver"])
    assert (found.url, found.version, found.user) == ("http://driver:4042", "4.0.1", "ann")
    assert "driver:4043" not in cluster.called


def test_a_host_that_does_not_answer_is_tried_on_one_port_only():
    cluster = Cluster({"proxy:5000": silence, "driver:5016": driver("app-1")})
    found = find_ui(cluster, OURS, hosts=["proxy", "driver"], ui_port="5000")
    assert found.url == "http://driver:5016"
    assert [each for each in cluster.called if each.startswith("proxy")] == ["proxy:5000"]


def test_without_an_id_the_name_decides_unless_two_applications_have_it():
    wanted, cluster = WantedApplication(None, "notebook"), Cluster({"driver:4041": driver("a")})
    assert find_ui(cluster, wanted, hosts=["driver"]).app_id == "a"
    cluster.servers["driver:4045"] = driver("b")
    with pytest.raises(UiNotFound):
        find_ui(cluster, wanted, hosts=["driver"])


def test_a_redirect_to_yarns_proxy_is_followed():
    to_proxy = redirect("http://proxy:8088/proxy/redirect/app-1")
    cluster = Cluster({"driver:4040": to_proxy, "proxy:8088": driver("app-1")})
    assert find_ui(cluster, OURS, ["http://driver:4040"]).url == "http://proxy:8088/proxy/app-1"


REFUSED = [
    (f"http://{LINK_LOCAL}", "link-local or metadata"),
    (f"http://[::ffff:{LINK_LOCAL}]", "link-local or metadata"),
    ("http://disguised:4040", "link-local or metadata"),
    ("ftp://proxy", "not a plain http or https URL"),
    ("http://ann:secret@proxy", "not a plain http or https URL"),
]


@pytest.mark.parametrize(("url", "reason"), REFUSED)
def test_a_refused_address_is_not_called_whether_it_is_named_or_redirected_to(url, reason):
    cluster = Cluster({"driver:4040": redirect(url)})
    for first in (url, "http://driver:4040"):
        with pytest.raises(UiNotFound, match=reason):
            find_ui(cluster, OURS, [first])
    assert cluster.called == ["driver:4040"]


def test_connect_tries_its_own_host_and_then_the_drivers_on_sparks_ports(network):
    settings = {**SETTINGS, "spark.driver.host": "driver", "spark.ui.port": "5000"}
    with pytest.raises(UiNotFound):
        locate_ui("proxy", settings)
    hosts = (NAMES["proxy"], NAMES["driver"])
    assert network.attempts == [(host, port) for host in hosts for port in range(5000, 5017)]


@pytest.mark.parametrize("host", [LINK_LOCAL, "disguised", "fe80::1"])
def test_connect_attempts_no_connection_to_a_refused_host_that_the_server_names(network, host):
    with pytest.raises(UiNotFound):
        locate_ui("proxy", {**SETTINGS, "spark.driver.host": host})
    assert {host for host, _ in network.attempts} == {NAMES["proxy"]}


def test_connect_attempts_no_connection_to_a_refused_host_after_a_redirect(network, monkeypatch):
    with scripted_server(lambda request: redirect("http://disguised")(request.path)) as server:
        network.allow(server)
        monkeypatch.setenv("SPARKWATCH_CONNECT_UI_URL", server.url)
        with pytest.raises(UiNotFound):
            locate_ui("proxy", SETTINGS)
    assert network.attempts == [server.server_address]


def test_connect_reads_the_ui_directly_as_the_gateway_will(network, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "http://proxy:3128")
    with scripted_server(lambda request: driver("app-1")(request.path)) as server:
        network.allow(server)
        found = locate_ui("127.0.0.1", {**SETTINGS, "spark.ui.port": str(server.server_port)})
    assert (found.url, found.version) == (server.url, "4.0.1")
    assert set(network.attempts) == {server.server_address}


def test_a_frozen_driver_does_not_count_as_a_host_that_is_down(network):
    with socket.create_server(("127.0.0.1", 0)) as frozen:
        network.own_servers.add(frozen.getsockname())
        url = f"http://127.0.0.1:{frozen.getsockname()[1]}{LIST}"
        with pytest.raises(EndpointFault) as raised:
            DirectTransport().send("GET", url, None, {}, timeout=0.05)
    assert raised.value.kind == "connection"


@pytest.mark.parametrize("target", ["http://disguised", "http://proxy:8088"])
def test_a_neighbours_redirect_that_leads_nowhere_does_not_end_the_search(target):
    servers = {"driver:4040": redirect(target), "driver:4041": driver("app-1")}
    cluster = Cluster({**servers, "proxy:8088": silence})
    assert find_ui(cluster, OURS, hosts=["driver"]).url == "http://driver:4041"


def test_connect_finds_a_ui_that_refuses_its_settings(network, monkeypatch):
    def answer(request):
        return (403, {}) if "environment" in request.path else driver("app-1")(request.path)

    with scripted_server(answer) as server:
        network.allow(server)
        monkeypatch.setenv("SPARKWATCH_CONNECT_UI_URL", server.url)
        assert locate_ui("proxy", SETTINGS).url == server.url


def test_connect_tries_one_port_of_a_host_that_has_no_route(network):
    network.refusal = OSError(errno.EHOSTUNREACH, "No route to host")
    with pytest.raises(UiNotFound):
        locate_ui("proxy", SETTINGS)
    assert network.attempts == [(NAMES["proxy"], 4040)]
