"""Shared fixtures, and the `spark` marker, which keeps a test out of the quick run."""

import json
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from real_kernel import RealKernel, spark_variables

#: The file that the stand-in for Java creates when it is started.
JAVA_WAS_STARTED = pytest.StashKey[Path]()
UNMARKED = (
    "This test starts Java, but is not marked as needing Spark. Give it @pytest.mark.spark, "
    "or have the fixture that starts Spark request the `java` fixture."
)


@pytest.fixture(scope="session")
def java():
    """A fixture that starts Spark requests this one, which marks its tests as `spark`."""


@pytest.hookimpl(tryfirst=True)  # The marks must be there before `-m` selects by them.
def pytest_collection_modifyitems(items):
    for item in items:
        if "java" in item.fixturenames:
            item.add_marker("spark")


def pytest_collection_finish(session):
    """Where no chosen test is marked `spark`, replace Java with a stand-in that only fails."""
    if any(item.get_closest_marker("spark") for item in session.items):
        return
    home = Path(tempfile.mkdtemp(prefix="sparkwatch-no-java-"))
    session.config.add_cleanup(lambda: shutil.rmtree(home))
    started = session.config.stash[JAVA_WAS_STARTED] = home / "started"
    stand_in = home / "bin/java"
    stand_in.parent.mkdir()
    stand_in.write_text(f"#!/bin/sh\n: > '{started}'\necho '{UNMARKED}' >&2\nexit 1\n")
    stand_in.chmod(0o755)
    os.environ["JAVA_HOME"] = str(home)
    os.environ["PATH"] = f"{stand_in.parent}{os.pathsep}{os.environ['PATH']}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Fail a test that started the stand-in for Java, even if the test expected Spark to fail."""
    report = yield
    started = item.config.stash.get(JAVA_WAS_STARTED, None)
    if started and started.exists():
        started.unlink()
        report.outcome, report.longrepr = "failed", UNMARKED
    return report


@pytest.fixture
def start_kernel(tmp_path):
    kernels = []

    def start(argv=None, **variables):
        environment = {**os.environ, **spark_variables(tmp_path), **variables}
        kernels.append(RealKernel(tmp_path, environment, argv))
        return kernels[-1]

    yield start
    for kernel in kernels:
        kernel.stop()


@pytest.fixture
def connect(start_kernel, tmp_path):
    """A kernel with one Livy endpoint, from Jupyter's configuration as under `jupyter execute`."""

    def connect(url, variables=(), **settings):
        # There is no Spark behind these, and nothing else should be asked for one.
        endpoint = {"url": url, "spark_ui_url": url, "session": {"conf": {"spark.ui.port": 0}}}
        content = {"Sparkwatch": {"endpoints": {"only": {**endpoint, **settings}}}}
        (tmp_path / "jupyter_server_config.json").write_text(json.dumps(content))
        return start_kernel(**dict(variables))

    return connect
