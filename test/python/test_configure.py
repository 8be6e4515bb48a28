"""%%configure with PySpark in the kernel. What took effect is asked of the JVM."""

import json
import os
import signal
import subprocess
import sys
import zipfile

import nbformat
import pytest
from real_kernel import WORKLOADS, RealKernel, spark_variables, until

from sparkwatch.configuration.keys import ADDED, REMOVED, SPARK_KEYS
from sparkwatch.configuration.spelling import misspelt_spark_key
from sparkwatch.configuration.target import release_of

MIB = 2**20
HEAP = "print(spark._jvm.java.lang.Runtime.getRuntime().maxMemory())"
#: With this collector the JVM reports its whole -Xmx.
G1 = "-XX:+UseG1GC -XX:TieredStopAtLevel=1"
FIND = (
    "loader = spark._jvm.java.lang.Thread.currentThread().getContextClassLoader()\n"
    "print(loader.getResource('mine.txt') is not None)"
)


def cell(line="", **body):
    conf = {"spark.driver.extraJavaOptions": G1, "spark.my.password": "hunter2 =\\é"}
    return f"%%configure {line}\n{json.dumps({**body, 'kind': 'pyspark', 'conf': conf})}"


@pytest.fixture(scope="module")
def kernel(java, tmp_path_factory):
    folder = tmp_path_factory.mktemp("configure")
    with zipfile.ZipFile(folder / "mine.jar", "w") as jar:
        jar.writestr("mine.txt", "")
    arguments = {"PYSPARK_SUBMIT_ARGS": "--driver-memory 500m pyspark-shell"}
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder), **arguments})
    kernel.ok(cell(driverMemory="640m"))
    kernel.ok(f"{WORKLOADS}\nspark = start(sql_shuffle_partitions=3)\nsc = context()")
    yield kernel
    kernel.stop()


def test_it_reaches_the_users_own_builder_and_keeps_a_secret_off_the_command_line(kernel):
    assert int(kernel.ok(HEAP)) == 640 * MIB
    assert kernel.ok("print(spark.conf.get('spark.my.password'))") == "hunter2 =\\é\n"
    assert kernel.ok("print(sc.getConf().get('spark.ui.showConsoleProgress'))") == "false\n"
    assert "hunter2" not in kernel.ok("print(sc._gateway.proc.args)")
    assert "hunter2" not in json.dumps(kernel.description)
    layers = {each["origin"]: each["settings"] for each in kernel.session["requested"]}
    assert layers["%%configure"]["spark.driver.memory"] == "640m"
    assert layers["PYSPARK_SUBMIT_ARGS"] == {"spark.driver.memory": "500m"}
    assert layers["notebook's code"]["spark.sql.shuffle.partitions"] == "3"
    assert "spark.ui.showConsoleProgress" in layers["spark-defaults.conf"]


def test_without_force_or_with_a_bad_body_the_session_stays(kernel):
    assert "already has" in kernel.ok(cell(driverMemory="640M"))
    said = kernel.ok(cell(driverMemory="768m"))
    assert all(words in said for words in ("-f", "spark.driver.memory", "cached data"))
    for bad in (
        cell("-f", driverMemory="lots"),
        cell("-f", jars=["no.jar"]),
        "%%configure --file a",
    ):
        refused = kernel.run(bad)
        assert (refused.status, refused.error_name) == ("error", "ConfigureError")
        assert "sparkwatch/" not in refused.traceback
    assert "hunter2" not in kernel.run('%%configure\n{"spark.my.password": "hunter2"}').traceback
    assert [each["state"] for each in kernel.description["sessions"]] == ["running"]
    assert int(kernel.ok(HEAP)) == 640 * MIB


def test_our_keys_are_sparks_and_none_of_sparks_is_taken_for_a_slip(kernel):
    printed = kernel.ok(
        "spark.sql('SET -v').collect()\n"
        "entries = spark._jvm.org.apache.spark.internal.config.ConfigEntry.listAllEntries()\n"
        "print(__import__('json').dumps({e.key(): e.version() for e in entries.toArray()}))"
    )
    registered = json.loads(printed)
    assert len(registered) > 1000
    assert [key for key in registered if misspelt_spark_key(key)] == []
    # Spark reads these by name, or registers them only on YARN or Kubernetes.
    by_name = (
        "spark.yarn.",
        "spark.kubernetes.",
        "spark.master",
        "spark.app.name",
        "spark.local.dir",
        "spark.port.maxRetries",
        "spark.shuffle.io.maxRetries",
    )
    assert [
        key for key in SPARK_KEYS if key not in registered and not key.startswith(by_name)
    ] == []
    assert [key for key in REMOVED if key in registered] == []
    added = {key: release_of(registered[key]) for key in ADDED if not key.endswith(".")}
    assert added.items() <= ADDED.items()


def test_the_drivers_log_can_be_read_and_is_masked(kernel):
    log = "spark._jvm.org.slf4j.LoggerFactory.getLogger('mine').error('with password=hunter2')"
    kernel.ok("sc.setLogLevel('WARN')")
    until(lambda: "ERROR mine: with password=****" in kernel.ok(f"{log}\n%sparkwatch logs"))


def test_force_restarts_with_memory_and_jars_and_the_notebook_goes_on(kernel):
    use = "print(spark.range(3).select(twice('id')).groupBy().sum().first()[0])"
    kernel.ok("from pyspark.sql.functions import udf\ntwice = udf(lambda n: 2 * n, 'long')")
    assert kernel.ok(f"{use}\n{FIND}").split()[-2:] == ["6", "False"]
    old_jvm = int(kernel.ok("print(sc._gateway.proc.pid)"))
    said = kernel.ok(cell("-f", driverMemory="768m", jars=["mine.jar"], numExecutors=2))
    assert "numExecutors is ignored: local mode" in said
    assert not os.path.exists(f"/proc/{old_jvm}")
    assert int(kernel.ok(HEAP)) == 768 * MIB
    assert kernel.ok(f"{use}\n{FIND}").split()[-2:] == ["6", "True"]
    same = "print(start() is spark, sc.master, spark.conf.get('spark.sql.shuffle.partitions'))"
    assert kernel.ok(same) == "True local[2] 3\n"


def test_force_also_replaces_a_driver_that_has_died(kernel):
    os.kill(int(kernel.ok("print(sc._gateway.proc.pid)")), signal.SIGKILL)
    kernel.ok("_ = sc._gateway.proc.wait()")
    assert "Spark restarted" in kernel.ok(cell("-f", driverMemory="512m"))
    assert int(kernel.ok(HEAP)) == 512 * MIB


def test_keys_are_completed_by_the_kernel(kernel):
    code = '%%configure\n{"conf": {"spark.sql.shuffle.par'
    reply = kernel.client.complete(code, reply=True, timeout=60)["content"]
    assert reply["matches"] == ["spark.sql.shuffle.partitions"]
    assert code[reply["cursor_start"] :] == "spark.sql.shuffle.par"


@pytest.mark.spark
def test_it_works_from_a_file_under_jupyter_execute(tmp_path):
    lines = f"spark.driver.memory 576m\r\nspark.driver.extraJavaOptions {G1}\r\n"
    (tmp_path / "size.conf").write_text(lines, encoding="utf-16")
    sources = ["%%configure --file size.conf", f"{WORKLOADS}\nspark = start()\n{HEAP}"]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    subprocess.run(
        [sys.executable, "-m", "jupyter", "execute", "--inplace", "a.ipynb"],
        cwd=tmp_path,
        env={**os.environ, **spark_variables(tmp_path)},
        check=True,
    )
    outputs = nbformat.read(tmp_path / "a.ipynb", 4).cells[1].outputs
    assert int(outputs[-1].text) == 576 * MIB


def test_another_packages_magic_is_not_replaced(start_kernel):
    kernel = start_kernel(SPARKWATCH_DISABLE="1")
    kernel.ok(
        "get_ipython().register_magic_function(lambda *_: print('theirs'), 'cell', 'spark')\n"
        "del __import__('os').environ['SPARKWATCH_DISABLE']\n"
        "__import__('sparkwatch').companion.attach.attach_once.cache_clear()\n"
        "%load_ext sparkwatch"
    )
    assert kernel.ok("%%spark\n1") == "theirs\n"
    assert "%%configure" in kernel.ok("%sparkwatch help")
