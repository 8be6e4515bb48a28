"""Records real thread dumps of tasks whose work is known. test/recordings/README.md says how."""

import json
import multiprocessing
import threading
import time

import httpx
import pyspark
from failures.record import RECORDINGS, brotli
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

DUMPS = 10
WORK = ("regex", "hash", "json", "python", "jdbcWait", "ended")
SHOP = "jdbc:derby:memory:shop;create=true"


def workloads(spark):
    endless = spark.range(0, 10**11, 1, 1)
    text = F.concat(F.lit("a" * 300), "id")
    document = F.concat(F.lit("{" + '"a": [1, 2, {"b": 3}], ' * 50 + '"c": '), "id", F.lit("}"))
    # The reader waits for the lock that this connection holds on the table.
    spark._jvm.org.apache.spark.sql.execution.datasources.jdbc.DriverRegistry.register(
        "org.apache.derby.jdbc.EmbeddedDriver"
    )
    spark._jvm.java.lang.System.setProperty("derby.stream.error.file", "/dev/null")
    connection = spark._jvm.java.sql.DriverManager.getConnection(SHOP)
    connection.createStatement().execute("create table t (i int)")
    locked = spark.read.jdbc(SHOP, "t")
    connection.setAutoCommit(False)
    connection.createStatement().execute("insert into t values (1)")
    sleep = F.udf(lambda _: time.sleep(60), "long")
    return {
        "regex": endless.select(F.max(F.regexp_extract(text, r"(a+)b", 1))),
        "hash": endless.select(F.count(F.sha2(F.repeat(text, 20), 512))),
        "json": endless.select(F.count(F.get_json_object(document, "$.c"))),
        "python": spark.range(0, 1, 1, 1).select(sleep("id")),
        "jdbcWait": locked,
        "ended": spark.range(0, 1, 1, 1),
    }, connection


def dumps_of(work):
    """Needs a process of its own, since Spark cannot cancel all of these tasks."""
    spark = SparkSession.builder.master("local[2]").getOrCreate()
    frames, _connection = workloads(spark)
    context = spark.sparkContext
    url = f"{context.uiWebUrl}/api/v1/applications/{context.applicationId}/executors/driver/threads"

    def dump():
        rows = httpx.get(url, timeout=60, trust_env=False).json()
        return [
            {
                "name": row["threadName"],
                "state": row["threadState"],
                "frames": [each.strip() for each in row["stackTrace"]["elems"]],
            }
            for row in rows
            if "task" in row["threadName"] or "writer" in row["threadName"]
        ]

    def has_task():
        return any("(TID" in thread["name"] for thread in dump())

    action = threading.Thread(target=frames[work].collect, daemon=True)
    action.start()
    while action.is_alive() and not has_task():
        time.sleep(0.2)
    time.sleep(4)
    return [time.sleep(0.2) or dump() for _ in range(DUMPS)]


def main():
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        recording = dict(zip(WORK, pool.map(dumps_of, WORK, chunksize=1), strict=True))
    release = ".".join(pyspark.__version__.split(".")[:2])
    file = RECORDINGS.with_name("threads") / f"spark-{release}.json.br"
    file.parent.mkdir(exist_ok=True)
    text = json.dumps(recording).replace(str(pyspark.__path__[0]).partition("/lib/")[0], "/opt")
    file.write_bytes(brotli("Compress", text.encode()))


if __name__ == "__main__":
    main()
