import pytest

from sparkwatch.companion.sql_settings.reading import RemoteSettings


def test_a_remote_session_has_the_settings_that_its_cells_plainly_set():
    remote = RemoteSettings()

    def after(source):
        return remote.note("session", source)

    assert after(
        "%%spark\n"
        'spark.conf.set("spark.sql.a", 16)\n'
        "spark.conf.set( 'spark.sql.b', False )\n"
        '# spark.conf.set("spark.sql.c", 1)\n'
        'spark.conf.set("spark.sql.d", count)\n'
        'spark.conf.set("spark.sql.catalog.mine.token", "hunter2")\n'
        'spark.sql("SET spark.sql.e=10m")'
    ) == {"spark.sql.a": "16", "spark.sql.b": "false", "spark.sql.e": "10m"}
    assert after('spark.conf.unset("spark.sql.a")\nset spark.sql.b = true;') == {
        "spark.sql.b": "true",
        "spark.sql.e": "10m",
    }


@pytest.mark.spark
def test_what_a_cell_sets_is_known_though_it_fails(start_kernel):
    kernel = start_kernel()
    kernel.ok("from pyspark.sql import SparkSession\nspark = SparkSession.builder.getOrCreate()")
    kernel.run('spark.conf.set("spark.sql.shuffle.partitions", 3)\n1 / 0', "a")
    assert kernel.run_of("a")["stated_settings"] == {"spark.sql.shuffle.partitions": "3"}
