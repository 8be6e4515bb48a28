"""An endpoint's budget of requests, its pauses, and the search for the end of a long list."""

from email.utils import formatdate

import pytest
from scripted_server import scripted_server
from scripted_services.fabric import Fabric
from scripted_services.synapse import Synapse

from sparkwatch.endpoints import budget, paced_transport, patience
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.faults import EndpointFault
from sparkwatch.endpoints.http_transport import HttpTransport
from sparkwatch.endpoints.transport import Reply, Transport
from sparkwatch.livy.client import LivyClient
from sparkwatch.livy.dialects import dialect_of, filled

FABRIC = f"https://api.fabric.example{Fabric.root}"
#: 17 April 2026, 12:22:00 UTC.
NOON = 1_776_428_520


class Clock:
    """Stands in for the module `time`."""

    now = float(NOON)

    def time(self):
        return self.now

    monotonic = time

    def sleep(self, seconds):
        self.now += max(seconds, 1e-6)


class Noting(Transport):
    def __init__(self, url, clock, sent):
        super().__init__(read_endpoint("livy", url, "the test"))
        self._clock, self._sent = clock, sent
        self.reply = Reply(200, {}, b'{"id": 1, "state": "idle"}')

    def send(self, method, url, body, headers, timeout):
        self._sent.append(self._clock.now)
        return self.reply


@pytest.fixture(autouse=True)
def clock(monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    clock = Clock()
    for module in (budget, paced_transport, patience):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_two_kernels_and_a_page_stay_within_fabrics_200_requests_in_any_minute(clock):
    sent = []
    first = LivyClient(Noting(FABRIC, clock, sent))
    second = LivyClient(Noting(FABRIC.replace("/l/", "/other/"), clock, sent))
    while clock.now < NOON + 180:
        first.session("1")
        second.session("1")
        first.spark_transport.send("GET", f"{FABRIC}/jobs", None, {}, 25)
    busiest = max(sum(start <= each < start + 60 for each in sent) for start in sent)
    assert 100 < busiest <= 200


def test_a_cell_does_not_wait_behind_the_monitor(clock):
    client = LivyClient(Noting(FABRIC, clock, []))
    for _ in range(50):
        client.spark_transport.send("GET", f"{FABRIC}/jobs", None, {}, 25)
    before = clock.now
    client.session("1")
    client.session("1")
    assert clock.now - before < 0.001


@pytest.mark.parametrize(
    ("status", "headers", "content", "seconds"),
    [
        (429, {"retry-after": "55"}, b"", 55),
        (503, {"retry-after": "200"}, b"", 200),
        (429, {"retry-after": formatdate(NOON - 70), "date": formatdate(NOON - 100)}, b"", 30),
        (429, {}, b'{"message": "Blocked until: 4/17/2026 12:22:35 PM (UTC)"}', 35),
        (429, {"retry-after": "soon"}, b"", 1),
    ],
)
def test_a_pause_holds_for_every_client_and_is_waited_out(clock, status, headers, content, seconds):
    sent = []
    refusing, other = (Noting("http://livy:8998", clock, sent) for _ in range(2))
    refusing.reply = Reply(status, headers, content)
    with pytest.raises(EndpointFault, match=f"pause of {seconds} s"):
        LivyClient(refusing).session("1")
    client = LivyClient(other)
    patience.Patience(client.limits).call(lambda: client.session("1"))
    assert [round(each - NOON) for each in sent] == [0, seconds]


@pytest.mark.parametrize(("status", "minutes"), [(400, 0), (404, 1), (502, 2), (429, 30)])
def test_each_kind_of_fault_is_waited_out_only_for_so_long(clock, status, minutes):
    transport = Noting(FABRIC, clock, [])
    transport.reply = Reply(status, {"retry-after": "20"} if status == 429 else {}, b"")
    client = LivyClient(transport)
    with pytest.raises(EndpointFault, match=f"HTTP {status}"):
        patience.Patience(client.limits).call(lambda: client.session("1"))
    assert round((clock.now - NOON) / 60) == minutes


@pytest.mark.parametrize("make", [Synapse, Fabric])
@pytest.mark.parametrize("count", [0, 1, 20, 21, 40, 100, 161, 200])
def test_a_list_of_any_length_is_read_whole_from_its_newest(make, count):
    service = make()
    ids = [str(service.add_session("a").id) for _ in range(count)]
    with scripted_server(service) as server:
        client = LivyClient(HttpTransport(read_endpoint("a", server.url + service.root, "test")))
        assert [each.id for each in client.sessions()] == ids[::-1]
    assert not [each for each in server.requests if each.headers["Content-Type"]]


def test_hdinsights_proxy_and_emr_serverless_are_told_from_their_addresses():
    azure = read_endpoint("a", "https://a.azurehdinsight.net/livy", "the test")
    proxy = filled(dialect_of(azure).ui_url, azure, "0", "application_1_1")
    assert proxy == "https://a.azurehdinsight.net/yarnui/hn/proxy/application_1_1"
    aws = read_endpoint("a", "https://0a.livy.emr-serverless-services.us-east-1.amazonaws.com", "")
    assert (dialect_of(aws).name, aws.auth) == ("emr-serverless", "aws")
