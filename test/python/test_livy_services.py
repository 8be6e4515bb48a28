"""Our magics in a real kernel, against a scripted Apache Livy and its faults."""

import re

import pytest
from real_kernel import until
from scripted_server import posted, scripted_server
from scripted_services.apache import Apache


def test_a_token_that_expires_is_renewed_or_named_and_the_session_goes_on(connect, tmp_path):
    service, file, valid = Apache(), tmp_path / "token", ["first"]

    def guarded(request):
        if request.headers["Authorization"] != f"Bearer {valid[0]}":
            return 401, {}
        if request.path.endswith("/statements") and request.body and "expire" in str(request.body):
            valid[0] = "second"
            file.write_text("second")
        return service(request)

    file.write_text("first")
    with scripted_server(guarded) as server:
        kernel = connect(server.url, token_command=["cat", str(file)])
        assert kernel.ok("%%spark\nexpire()").endswith("two\n")
        valid[0] = "third"
        assert "refused the bearer credentials" in kernel.run("%%spark\n1 + 1").traceback
        file.write_text("third")
        assert kernel.ok("%%spark\n1 + 1") == "two\n"
        kernel.stop()
    assert len(posted(server, "/sessions")) == 1
    assert len([each for each in posted(server, "/statements") if "expire" in str(each.body)]) == 1


def test_an_old_livy_gets_no_field_that_it_would_refuse(connect):
    service = Apache()
    service.version = "0.7.1-incubating"
    with scripted_server(service) as server:
        kernel = connect(server.url)
        kernel.ok('%%configure\n{"ttl": "1h", "idleTimeout": "1h", "proxyUser": "ada"}')
        assert "ttl is ignored: it needs Livy 0.8" in kernel.ok("%%spark\n1")
        kernel.stop()
    [created] = posted(server, "/sessions")
    assert created.body.keys() == {"kind", "name", "heartbeatTimeoutInSecond", "proxyUser", "conf"}


def test_a_queued_start_shows_its_phase_and_an_interrupt_withdraws_it(connect):
    service = Apache()
    service.next_state = "starting"
    service.log = ["\nYARN Diagnostics: ", "Queue's AM resource limit exceeded."]
    with scripted_server(service) as server:
        kernel = connect(server.url)
        begun = kernel.begin("%%spark\n1")
        until(lambda: kernel.description["sessions"] and "full" in kernel.session["livy"]["phase"])
        kernel.manager.interrupt_kernel()
        assert kernel.finish(begun).error_name == "KeyboardInterrupt"
        assert [each.method for each in server.requests].count("DELETE") == 1
        assert kernel.session["state"] == "stopped"


def test_cancelling_the_wait_for_somebody_elses_session_leaves_it_running(connect):
    service = Apache()
    service.add_session("theirs", "recovering")
    with scripted_server(service) as server:
        kernel = connect(server.url)
        begun = kernel.begin("%sparkwatch connect only --session 0")
        until(lambda: kernel.description["sessions"] and kernel.session["livy"]["id"])
        kernel.cancel("cell")
        assert kernel.finish(begun).status == "error"
        kernel.stop()
    assert {each.method for each in server.requests} == {"GET"}


def test_a_statement_whose_fate_cannot_be_learned_is_not_posted_again(connect):
    service = Apache()
    with scripted_server(service) as server:
        kernel = connect(server.url)
        kernel.ok("%sparkwatch start")
        service.fail("POST .*/statements", (502, b""), after_acting=True)
        service.fail("GET .*/statements", (403, b""))
        said = kernel.run("%%spark\nonce()").traceback
        assert "HTTP 502. The request may have arrived, so it was not sent again" in said
        assert service.codes == ["once()"]
        kernel.stop()


def test_livys_own_404_ends_the_session_at_once_and_a_proxys_does_not(connect):
    service = Apache()
    with scripted_server(service) as server:
        kernel = connect(server.url)
        kernel.ok("%sparkwatch start")
        service.fail("GET /sessions/0", *[(404, b"<title>No backend</title>")] * 3)
        assert kernel.ok("%%spark\n1") == "two\n"
        service.sessions[0].state = "killed"
        server.requests.clear()
        assert "deleted or killed from elsewhere" in kernel.run("%%spark\n1").traceback
        assert len([each for each in server.requests if each.path == "/sessions/0"]) <= 2
        kernel.stop()


def test_a_session_that_has_our_id_after_livys_restart_is_left_alone(connect):
    service = Apache()
    with scripted_server(service) as server:
        kernel = connect(server.url)
        kernel.ok("%%spark\n1")
        service.sessions[0].request["name"] = "somebody else's"
        server.requests.clear()
        assert "Livy was restarted" in kernel.run("%%spark\n1").traceback
        kernel.stop()
    assert {each.method for each in server.requests} == {"GET"}


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("%%spark\n1", "No Livy endpoint is chosen"),
        ("%sparkwatch connect prod", 'No Livy endpoint is named "prod"'),
        ("%sparkwatch connect ftp://ada:hunter2@host", "needs an http or https address"),
        ("%sparkwatch conect", "Did you mean connect?"),
        ("%sparkwatch stop", "no Spark session yet"),
        ("%%spark -l cobol\n1", "invalid choice"),
        ("%%spark -o a.b\n1", "is not a name for a variable"),
    ],
)
def test_a_magic_that_cannot_work_says_why_without_a_traceback(start_kernel, code, said):
    result = start_kernel().run(code)
    assert (result.status, said in result.traceback) == ("error", True)
    assert not re.search(r"hunter2|\.py", result.traceback)
