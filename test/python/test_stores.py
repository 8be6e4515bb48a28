"""Logs in moto's S3 server and in Azurite, through the command and through the gateway."""

import base64
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from destinations import KEY, Folder, events_in, keys
from object_stores import NO_OTHER_LOGINS, azurite, moto_s3
from real_kernel import SUPPORT
from real_server import real_server
from scripted_server import scripted_server
from spark_logs import LOGS

from sparkwatch.stores import drivers, reading
from sparkwatch.stores.addresses import read_address
from sparkwatch.stores.listing import list_files

pytestmark = pytest.mark.stores

COMMAND = Path(sys.executable).with_name("sparkwatch")
[ROLLING] = LOGS.glob("data-skew/eventlog_v2_*")
[SINGLE] = LOGS.glob("time-skew/app-*")


@pytest.fixture(scope="module")
def s3():
    with moto_s3() as store:
        yield store


@pytest.fixture(scope="module")
def azure(tmp_path_factory):
    with azurite(tmp_path_factory.mktemp("azurite")) as store:
        yield store


@pytest.fixture(params=["s3", "azure"])
def store(request):
    return request.getfixturevalue(request.param)


def run(*arguments, variables=NO_OTHER_LOGINS, status=0, command=COMMAND):
    own = {key: value for key, value in os.environ.items() if not key.startswith(("AWS", "AZURE"))}
    done = subprocess.run(
        [command, *arguments], env={**own, **variables}, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    assert "hunter2" not in done.stderr and KEY not in done.stderr
    return done.stderr if status else done.stdout


def test_each_command_gives_from_a_store_what_it_gives_from_disk(store, tmp_path):
    rolling, single = store.put(ROLLING, f"a b/{ROLLING.name}"), store.put(SINGLE, "one #1")
    for arguments, places in [
        (["report", "--json"], {ROLLING: f"{rolling}/"}),
        (["what-if", "--slots", "2"], {SINGLE: single}),
        (["compare"], {ROLLING: rolling, SINGLE: single}),
    ]:
        from_store = run(*arguments, *places.values(), variables=store.variables)
        assert from_store == run(*arguments, *places)
    emitted = []
    for source in (ROLLING, rolling):
        out = Folder(tmp_path / f"out-{len(emitted)}")
        (tmp_path / "conf").write_text(json.dumps({"conf": keys(Out=out.keys)}))
        options = ["--conf", tmp_path / "conf", "--state", f"{out.path}-state"]
        run("emit", source, *options, variables=store.variables)
        emitted.append(events_in(out.records()))
    assert emitted[0] == emitted[1] != []


def test_a_folder_and_a_tar_of_applications_are_ranked_and_a_bad_log_costs_its_row(store, tmp_path):
    folder = tmp_path / "many"
    shutil.copytree(ROLLING, folder / ROLLING.name)
    shutil.copy(SINGLE, folder)
    (folder / "app-broken").write_text('{"Eve')
    for number in range(20):  # So many rolling logs are listed in one go.
        (folder / f"eventlog_v2_{number}").mkdir()
        (folder / f"eventlog_v2_{number}/appstatus_{number}").touch()
    with tarfile.open(tmp_path / "ticket.tgz", "w:gz") as tar:
        tar.add(folder, "many")
    address, packed = store.put(folder, "many"), store.put(tmp_path / "ticket.tgz", "ticket.tgz")
    for source, root in [(address, address), (packed, "many")]:
        survey = json.loads(run("applications", source, "--json", variables=store.variables))
        sources = [each["source"] for each in survey["applications"]]
        assert sources == [f"{root}/{SINGLE.name}", f"{root}/{ROLLING.name}"]
        assert [each["source"] for each in survey["unreadable"]] == [f"{root}/app-broken"]
    said = run("report", address, variables=store.variables, status=2)
    assert "holds several applications" in said
    said = run("report", f"{address}/none", variables=store.variables, status=2)
    assert said == f"sparkwatch: {address}/none does not exist.\n"


@pytest.mark.parametrize("fast_bytes_per_s", [0, 1e12])
def test_a_range_is_whole_whether_it_comes_in_one_stream_or_in_blocks(
    store, monkeypatch, fast_bytes_per_s
):
    content = os.urandom(9_000_001)
    store.files.pipe_file("logs/random", content)
    for name, value in store.variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(reading, "_FAST_BYTES_PER_S", fast_bytes_per_s)
    monkeypatch.setattr(reading, "_TRIAL_BYTES", 1)
    monkeypatch.setattr(reading, "_LARGEST_BLOCK", 1 << 21)
    pieces = reading.read_range(read_address(f"{store.root}/random"), 7, len(content) - 1)
    assert b"".join(pieces) == content[7:-1]


def test_a_login_that_is_missing_or_refused_gets_its_cause(s3, azure):
    without = {**NO_OTHER_LOGINS, "AWS_ENDPOINT_URL": s3.variables["AWS_ENDPOINT_URL"]}
    said = run("report", "s3a://logs/a", variables=without, status=2)
    assert "refused the login: Unable to locate credentials. Log in with the aws command" in said
    expired = b"<Error><Code>ExpiredToken</Code><Message>The token has expired.</Message></Error>"
    with scripted_server(lambda _: (400, expired)) as server:
        variables = {**s3.variables, "AWS_ENDPOINT_URL": server.url}
        said = run("report", "s3a://logs/a", variables=variables, status=2)
    assert "refused the login: The token has expired." in said
    name = "AZURE_STORAGE_CONNECTION_STRING"
    wrong = azure.variables[name].replace(KEY, base64.b64encode(b"another").decode())
    said = run("report", f"{azure.root}/a", variables={**NO_OTHER_LOGINS, name: wrong}, status=2)
    assert "refused the login" in said and "Server failed to authenticate the request" in said


@pytest.mark.parametrize(
    ("address", "packages"),
    [
        ("s3n://a/b", "s3fs"),
        ("wasbs://a@b.blob.core.windows.net/c", "adlfs"),
        ("gs://a/b", "gcsfs"),
    ],
)
def test_a_missing_driver_gets_its_pip_line(address, packages):
    without_drivers = SUPPORT.parents[1] / ".cache/quick/bin/sparkwatch"
    said = run("report", address, status=2, command=without_drivers)
    assert f"{address} needs a driver. Run: pip install {packages} (" in said


def test_the_server_reads_only_below_its_configured_folders(s3, tmp_path, monkeypatch):
    allowed, beside = s3.put(SINGLE, "open/log"), s3.put(SINGLE, "opener/log")
    (local := tmp_path / "events").mkdir()
    (local / "link").symlink_to(SINGLE)
    for name, value in s3.variables.items():
        monkeypatch.setenv(name, value)
    folders = [f"--Sparkwatch.log_folders={each}" for each in ("s3://logs/open/", local.as_uri())]
    with real_server(tmp_path, *folders) as client:

        def get(route, address):
            query = {"address": address, "most": 10, "start": 5, "end": 10**6}
            return client.get(f"/sparkwatch/logs/{route}", params=query)

        [file] = get("files", "s3a://logs/open").json()["files"]
        assert (file["path"], file["size"]) == ("log", SINGLE.stat().st_size)
        assert get("content", allowed).content == SINGLE.read_bytes()[5 : 10**6]
        for address in (
            beside,
            "s3a://logs",
            "s3a://logs/open/../opener/log",
            "s3a://logs/open/%2e%2e/opener/log",
            "gs://logs/open/log",
            f"{local.as_uri()}/link",
            SINGLE.as_uri(),
            f"simplecache::{allowed}",
        ):
            for route in ("files", "content"):
                assert get(route, address).json()["problem"]["kind"] == "refused"
        assert "c.Sparkwatch.log_folders" in get("files", beside).json()["problem"]["detail"]


def test_arrows_driver_lists_and_reads_as_it_would_for_hdfs(monkeypatch):
    """libhdfs is in no package, so Arrow's local files stand in for its HDFS."""
    from fsspec.implementations.arrow import ArrowFSWrapper
    from pyarrow.fs import LocalFileSystem

    monkeypatch.setattr(drivers, "_new_driver", lambda _: ArrowFSWrapper(LocalFileSystem()))
    [file] = list_files(read_address(f"hdfs://{SINGLE}"), 10)["files"]
    pieces = reading.read_range(read_address(f"hdfs://{SINGLE}"), 0, file["size"])
    assert b"".join(pieces) == SINGLE.read_bytes()
    below = list_files(read_address(f"hdfs://{ROLLING}"), 10)["files"]
    assert {each["path"] for each in below} == {each.name for each in ROLLING.iterdir()}
