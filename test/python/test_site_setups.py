"""What real sites do to Spark before a notebook's first cell: one kernel has all of it."""

import asyncio
import json
import os
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest
import trustme
from real_kernel import RealKernel, spark_variables

from sparkwatch.gateway.problems import Problem
from sparkwatch.gateway.spark_application import LiveApplication
from sparkwatch.gateway.upstream import Upstream

LINK = "/user/someone/proxy/4040/jobs/"
ATTACH = (
    "del os.environ['SPARKWATCH_DISABLE']\n"
    "__import__('sparkwatch').companion.attach.attach_once.cache_clear()\n"
    "%load_ext sparkwatch"
)
SETTINGS = "print(*map(spark.conf.get, ['spark.sql.catalogImplementation', 'spark.mine']))"


def write_key_store(authority, folder):
    authority.issue_cert("127.0.0.1", "localhost").private_key_and_cert_chain_pem.write_to_path(
        folder / "ui.pem"
    )
    export = "openssl pkcs12 -export -in ui.pem -out ui.p12 -passout pass:changeit"
    subprocess.run(export.split(), cwd=folder, check=True)
    return folder / "ui.p12"


@pytest.fixture(scope="module")
def kernel(java, tmp_path_factory):
    """PySpark's own shell has made the session, with TLS, before the companion comes."""
    folder, authority = tmp_path_factory.mktemp("site"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    tls = {"enabled": "true", "keyStorePassword": "changeit", "protocol": "TLSv1.3"}
    tls["keyStore"] = write_key_store(authority, folder)
    options = " ".join(f"--conf spark.ssl.ui.{key}={value}" for key, value in tls.items())
    variables = {
        "SPARKWATCH_DISABLE": "1",
        "SPARKWATCH_CA_FILE": str(folder / "ca.pem"),
        "PYTHONSTARTUP": str(Path(find_spec("pyspark").origin).with_name("shell.py")),
        "PYSPARK_SUBMIT_ARGS": f"--master local[2] {options} pyspark-shell",
    }
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder), **variables})
    kernel.ok(f"import os\ntype(sc).uiWebUrl = property(lambda sc: {LINK!r})\n{ATTACH}")
    yield kernel
    kernel.stop()


def read_jobs(session, ca_files):
    async def read():
        upstream = Upstream()
        try:
            application = LiveApplication(upstream, session["api_url"], session["app_id"], ca_files)
            return await application.read("jobs")
        finally:
            await upstream.close()

    return asyncio.run(read())


def test_the_sites_link_is_shown_and_the_driver_is_read_with_the_sites_authority(kernel):
    kernel.ok("sc.range(1).count(); sc._jsc.sc().listenerBus().waitUntilEmpty()", "a")
    session = kernel.session
    assert (session["ui_url"], session["api_url"][:8]) == (LINK, "https://")
    [job] = read_jobs(session, session["ca_files"])
    assert job["jobTags"] == [kernel.run_of("a")["tag"]]
    with pytest.raises(Problem) as raised:
        read_jobs(session, [])
    assert raised.value.kind == "certificate-untrusted"
    assert "running, idle" in kernel.ok("%sparkwatch status")


def test_a_link_that_is_redefined_later_is_followed(kernel):
    kernel.ok("type(sc).uiWebUrl = property(lambda sc: 'https://hub.example/ui/')")
    assert kernel.session["ui_url"] == "https://hub.example/ui/"


def test_a_restart_keeps_hive_and_rebinds_or_names_what_was_the_old_sessions(kernel):
    kernel.ok("numbers = sc.range(3)")
    said = kernel.ok('%%configure -f\n{"conf": {"spark.mine": "1"}}')
    assert "Gone with the old session: numbers," in said
    assert kernel.ok(SETTINGS) == "hive 1\n"
    same = "print(sql.__self__ is spark, sqlContext.sparkSession is spark, sc is spark._sc)"
    assert kernel.ok(same) == "True True True\n"


def test_a_rule_between_settings_is_checked_before_the_session_is_stopped(kernel):
    refused = kernel.run('%%configure -f\n{"conf": {"spark.executor.heartbeatInterval": "120s"}}')
    assert "Nothing was changed" in refused.traceback
    assert "spark.network.timeout is 120s" in refused.traceback


def test_a_start_that_fails_brings_the_earlier_configuration_back(kernel):
    conf = {"spark.mine": "2", "spark.serializer": "org.example.None"}
    failed = kernel.run(f"%%configure -f\n{json.dumps({'conf': conf})}")
    assert failed.error_name == "ConfigureError"
    assert "org.example.None" in failed.traceback
    assert "The earlier configuration is back" in failed.traceback
    assert kernel.ok(SETTINGS) == "hive 1\n"
    assert "already has" in kernel.ok('%%configure\n{"conf": {"spark.mine": "1"}}')
