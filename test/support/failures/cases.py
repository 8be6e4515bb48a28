"""Cells that fail in the ways that PySpark's users most often ask about, each with its remedy.

`record.py` runs each cell, follows the remedy, and runs it again.
"""

from dataclasses import dataclass, field

import pyspark

#: Every session runs this first.
PRELUDE = """
import functools, os, shutil, sys, tempfile, threading, time
from pyspark.sql import Window, functions as F
folder = tempfile.mkdtemp()
ten = spark.range(0, 10, 1, 2)
one = spark.range(0, 1, 1, 1)
def write(name, text):
    with open(f"{folder}/{name}", "w") as file:
        file.write(text)
    return f"{folder}/{name}"
"""


@dataclass
class Case:
    code: str
    #: The remedy as a change of code: a text in the cell, and what takes its place.
    mend: tuple[str, str] | None = None
    #: The remedy as settings.
    apply: dict[str, str] = field(default_factory=dict)
    #: A cell that runs first.
    before: str = ""
    #: SQL settings for this case alone.
    sql: dict[str, str] = field(default_factory=dict)
    #: Settings for a session of its own.
    session: dict[str, str] | None = None
    #: It needs the SparkContext, which Spark Connect lacks.
    is_classic: bool = False


REBASE_MODES = [f"spark.sql.parquet.{each}RebaseModeInWrite" for each in ("datetime", "int96")]
ANSI = {"spark.sql.ansi.enabled": "true"}
RANDOM_TEXT = "F.concat_ws('', F.transform(F.sequence(F.lit(1), F.lit(30)), lambda _: F.rand()))"

IN_QUERIES = {
    "unknown column": Case("ten.count()\nten.select('nope').show()", ("'nope'", "'id'")),
    "unknown attribute": Case("ten.select(ten.nope).show()", ("nope", "id")),
    "ambiguous column": Case(
        "a, b = ten.alias('a'), one.alias('b')\n"
        "a.join(b, F.col('a.id') == F.col('b.id')).select('id').show()",
        ("select('id')", "select('a.id')"),
    ),
    "self-join": Case(
        "later = ten.filter('id > 1')\nten.join(later, ten.id > later.id).count()",
        (
            "ten.join(later, ten.id > later.id)",
            "ten.alias('a').join(later.alias('b'), F.col('a.id') > F.col('b.id'))",
        ),
    ),
    "unknown table": Case(
        "spark.sql('select * from sales').show()",
        ("spark.sql", "ten.createOrReplaceTempView('sales')\nspark.sql"),
    ),
    "unknown function": Case(
        "spark.sql('select twice(1)').show()",
        ("spark.sql", "spark.udf.register('twice', lambda x: 2 * x)\nspark.sql"),
    ),
    "syntax": Case(
        "spark.sql('select unit-price.a b c from prices').show()",
        ("unit-price.a b c from prices", "`a b` from (select 1 `a b`)"),
    ),
    "union": Case(
        "ten.select('id').union(ten.withColumn('x', F.lit(1))).show()",
        (
            "union(ten.withColumn('x', F.lit(1)))",
            "unionByName(ten.withColumn('x', F.lit(1)), allowMissingColumns=True)",
        ),
    ),
    "missing aggregation": Case(
        "spark.sql('select id, count(*) from range(9) group by id % 2').show()",
        ("select id", "select first(id)"),
    ),
    "window without order": Case(
        "ten.select(F.row_number().over(Window.partitionBy('id'))).show()",
        ("partitionBy('id')", "partitionBy('id').orderBy('id')"),
    ),
    "pivot": Case(
        "len(spark.range(0, 10_001, 1, 1).groupBy().pivot('id').count().columns)",
        apply={"spark.sql.pivotMaxValues": "20000"},
    ),
    "static setting": Case(
        "spark.conf.set('spark.driver.maxResultSize', '2g')",
        ("spark.driver.maxResultSize', '2g'", "spark.sql.session.timeZone', 'UTC'"),
    ),
    "stream as a table": Case(
        "spark.readStream.format('rate').load().show()",
        (".show()", ".writeStream.format('memory').queryName('rates').start().stop()"),
    ),
    "stream without watermark": Case(
        "counts = spark.readStream.format('rate').load().groupBy('value').count()\n"
        "counts.writeStream.format('noop').outputMode('append').start().stop()",
        ("'append'", "'complete'"),
        sql={"spark.sql.shuffle.partitions": "1"},
    ),
    "no checkpoint folder": Case(
        "ten.checkpoint().count()",
        ("ten.", "spark.sparkContext.setCheckpointDir(folder + '/checkpoints')\nten."),
        is_classic=True,
    ),
    "deep plan": Case(
        "ten.filter(functools.reduce(lambda a, b: a | b, [F.col('id') == n for n in range(5000)]))"
        ".count()",
        (
            "functools.reduce(lambda a, b: a | b, [F.col('id') == n for n in range(5000)])",
            "F.col('id').isin(list(range(5000)))",
        ),
        is_classic=True,
    ),
    "broadcast timeout": Case(
        "slowly = F.udf(lambda x: (time.sleep(4), x)[1], 'long')\n"
        "ten.join(F.broadcast(one.select(slowly('id').alias('id'))), 'id').count()",
        apply={"spark.sql.broadcastTimeout": "1200"},
        sql={"spark.sql.broadcastTimeout": "3", "spark.sql.adaptive.enabled": "false"},
    ),
}

IN_PYTHON = {
    "column as a boolean": Case(
        "ten.filter(ten.id > 1 and ten.id < 5).show()",
        ("ten.id > 1 and ten.id < 5", "(ten.id > 1) & (ten.id < 5)"),
    ),
    "column as a list": Case("ten.select(max(ten.id)).show()", ("max", "F.max")),
    "column as a function": Case("ten.select(ten.id.isnull()).show()", ("isnull", "isNull")),
    "types not inferred": Case(
        "spark.createDataFrame([(1, None)], ['a', 'b']).show()", ("['a', 'b']", "'a int, b string'")
    ),
    "types mixed": Case("spark.createDataFrame([(1,), (2.5,)], ['a']).show()", ("(1,)", "(1.0,)")),
    "rows that are values": Case(
        "spark.createDataFrame([1.5, 2.5], ['a']).show()",
        ("[1.5, 2.5]", "[(x,) for x in [1.5, 2.5]]"),
    ),
    "value of the wrong type": Case(
        "spark.createDataFrame([(1,)], 'a double').show()", ("(1,)", "(float(1),)"), is_classic=True
    ),
    "Spark inside a task": Case(
        "ten.select(F.udf(lambda x: one.count())('id')).show()",
        (
            "ten.select(F.udf(lambda x: one.count())",
            "n = one.count()\nten.select(F.udf(lambda x: n)",
        ),
    ),
    "Spark function inside a UDF": Case(
        "ten.select(F.udf(lambda x: F.upper(str(x)))('id')).show()",
        ("F.upper(str(x))", "str(x).upper()"),
    ),
    "not picklable": Case(
        "lock = threading.Lock()\nten.select(F.udf(lambda x: lock.locked())('id')).show()",
        ("lock.locked()", "__import__('threading').Lock().locked()"),
    ),
    "missing Java class": Case("spark._jvm.com.example.Reader()", is_classic=True),
    "second context": Case(
        "from pyspark import SparkContext\nSparkContext()",
        ("SparkContext()", "SparkContext.getOrCreate()"),
        is_classic=True,
    ),
    "None in a UDF": Case(
        "def shout(text):\n    return text.upper()\n"
        "ten.select(F.udf(shout)(F.when(ten.id > 3, 'a'))).collect()",
        ("text.upper()", "None if text is None else text.upper()"),
    ),
    "exception in a UDF": Case(
        "def inverse(x):\n    return 1 / x\nten.select(F.udf(inverse)('id')).collect()",
        ("1 / x", "x and 1 / x"),
    ),
    "NumPy from a UDF": Case(
        "import numpy\n"
        "ten.select(F.udf(lambda x: numpy.float64(x), 'double', useArrow=False)('id')).show()",
        ("numpy.float64(x)", "numpy.float64(x).item()"),
    ),
    "module not on executors": Case(
        "ten.select(F.udf(pricing.net)('id')).show()",
        ("ten.", "spark.sparkContext.addPyFile(pricing.__file__)\nten."),
        before="write('pricing.py', 'def net(x): return x')\n"
        "sys.path.append(folder)\nimport pricing",
        is_classic=True,
    ),
    "worker dies": Case("one.select(F.udf(lambda x: os._exit(137), 'long')('id')).collect()"),
    "worker crashes": Case(
        "one.select(F.udf(lambda x: __import__('ctypes').string_at(0))('id')).collect()"
    ),
    "worker out of memory": Case(
        "one.select(F.udf(lambda x: len(bytearray(10**15)))('id')).collect()", ("10**15", "10**6")
    ),
}

IN_DATA = {
    "cast": Case(
        "one.selectExpr(\"cast(concat('n/a', id) as int)\").show()", ("cast", "try_cast"), sql=ANSI
    ),
    "division by zero": Case(
        "ten.selectExpr('1 / id').show()", ("1 / id", "try_divide(1, id)"), sql=ANSI
    ),
    "overflow": Case(
        "ten.selectExpr('cast(id as int) * 2000000000').show()", ("as int", "as bigint"), sql=ANSI
    ),
    "array index": Case(
        "ten.selectExpr('array(id)[id]').show()", ("array(id)[id]", "get(array(id), id)"), sql=ANSI
    ),
    "unparsable time": Case(
        "one.selectExpr(\"to_timestamp(concat('n/a', id), 'yyyy-MM-dd')\").show()",
        ("to_timestamp", "try_to_timestamp"),
        sql=ANSI,
    ),
    "old time format": Case(
        "one.select(F.to_date(F.concat(F.lit('1/2/202'), 'id'), 'MM/dd/yyyy')).show()",
        apply={"spark.sql.legacy.timeParserPolicy": "LEGACY"},
        sql={"spark.sql.legacy.timeParserPolicy": "EXCEPTION"},
    ),
    "ancient dates": Case(
        "one.selectExpr(\"date'1500-01-01' d\").write.mode('overwrite').parquet(folder + '/old')",
        apply=dict.fromkeys(REBASE_MODES, "CORRECTED"),
        sql=dict.fromkeys(REBASE_MODES, "EXCEPTION"),
    ),
    "subquery with several rows": Case(
        "spark.sql('select (select id from range(2))').show()", ("select id", "select max(id)")
    ),
}

IN_FILES = {
    "no such path": Case(
        "spark.read.csv(folder + '/typo.csv').show()",
        ("typo", "there"),
        before="write('there.csv', 'a')",
    ),
    "path exists": Case(
        "one.write.parquet(folder + '/twice')",
        ("write.", "write.mode('overwrite')."),
        before="one.write.parquet(folder + '/twice')",
    ),
    "table exists": Case(
        "one.write.saveAsTable('twice')",
        ("write.", "write.mode('overwrite')."),
        before="one.write.option('path', folder + '/table').saveAsTable('twice')",
    ),
    "empty folder": Case(
        "spark.read.parquet(folder + '/empty').show()",
        ("read.", "read.schema('a int')."),
        before="os.mkdir(folder + '/empty')",
    ),
    "column twice": Case(
        "ten.join(one, ten.id == one.id).write.parquet(folder + '/joined')",
        ("ten.id == one.id", "'id'"),
    ),
    "array in CSV": Case(
        "one.select(F.array('id').alias('a')).write.csv(folder + '/arrays')",
        ("F.array('id')", "F.to_json(F.array('id'))"),
    ),
    "JSON over several lines": Case(
        "spark.read.json(write('pretty.json', '{\\n\"a\": 1\\n}')).show()",
        ("read.", "read.option('multiLine', True)."),
    ),
    "malformed record": Case(
        "spark.read.csv(write('bad.csv', '1\\nx'), schema='a int', mode='FAILFAST').collect()",
        ("FAILFAST", "PERMISSIVE"),
    ),
    "not Parquet": Case(
        "spark.read.parquet(folder + '/mixed').show()",
        ("read.", "read.option('pathGlobFilter', '*.parquet')."),
        before="one.write.parquet(folder + '/mixed')\nwrite('mixed/a.txt', 'notes about the data')",
    ),
    "Parquet of another type": Case(
        "spark.read.schema('id string').parquet(folder + '/longs').show()",
        (
            "schema('id string').parquet(folder + '/longs')",
            "parquet(folder + '/longs').select(F.col('id').cast('string'))",
        ),
        before="one.write.parquet(folder + '/longs')",
    ),
    "file gone": Case(
        "kept.filter('id > 1').write.mode('overwrite').parquet(folder + '/source')",
        (
            "kept.filter('id > 1').write.mode('overwrite').parquet(folder + '/source')",
            "ten.write.mode('overwrite').parquet(folder + '/source')\n"
            "spark.read.parquet(folder + '/source').write.parquet(folder + '/target')",
        ),
        before="ten.write.parquet(folder + '/source')\n"
        "kept = spark.read.parquet(folder + '/source')",
    ),
    "no Delta": Case("one.write.format('delta').save(folder + '/delta')"),
    "no JDBC driver": Case("spark.read.jdbc('jdbc:postgresql://127.0.0.1:1/shop', 'sales')"),
    "no JDBC class": Case(
        "spark.read.jdbc('jdbc:postgresql://127.0.0.1:1/shop?password=hunter2', 'sales', "
        "properties={'driver': 'org.postgresql.Driver'})"
    ),
    "no S3 connector": Case("spark.read.csv('s3a://bucket/sales.csv')"),
    "s3 scheme": Case("spark.read.csv('s3://bucket/sales.csv')"),
}

#: None of these has a remedy that Sparkwatch could know.
OTHERS = {
    "unknown in a task": Case("one.select(F.raise_error('Prices are stale')).show()"),
    "unknown on the driver": Case("ten.sample(-1.0).show()"),
    "the cell's own error": Case("ten.count()\n{}['total']"),
    "own error after a caught one": Case(
        "try:\n    one.select(F.raise_error('Caught')).show()\nexcept Exception:\n    pass\n"
        "ten.select('nope')"
    ),
    "one side of a join fails": Case(
        "slow = one.select(F.udf(lambda x: time.sleep(20), 'long')('id').alias('id'))\n"
        "bad = one.select(F.udf(lambda x: 1 // x, 'long')('id').alias('id'))\n"
        "slow.hint('merge').join(bad, 'id', 'full').count()"
    ),
    "cancelled by another thread": Case(
        "stop = spark.interruptAll if 'connect' in type(spark).__module__ else "
        "spark.sparkContext.cancelAllJobs\n"
        "threading.Timer(5, stop).start()\n"
        "one.select(F.udf(lambda x: time.sleep(60))('id')).collect()"
    ),
}


def sparks_package(name):
    scala = "2.12" if pyspark.__version__.startswith("3.") else "2.13"
    return {"spark.jars.packages": f"org.apache.spark:{name}_{scala}:{pyspark.__version__}"}


WITH_OWN_SESSIONS = {
    "result too large": Case(
        f"len(spark.range(0, 6000, 1, 4).select({RANDOM_TEXT}).collect())",
        apply={"spark.driver.maxResultSize": "512m"},
        session={"spark.driver.maxResultSize": "1m"},
    ),
    "Kryo buffer": Case(
        "sql, text = spark._jvm.org.apache.spark.sql, one.select(F.repeat(F.lit('x'), 3_000_000))\n"
        "texts = getattr(text._jdf, 'as')(sql.Encoders.STRING()).rdd()\n"
        "kryo = sql.Encoders.kryo(spark._jvm.java.lang.Class.forName('java.lang.String'))\n"
        "spark._jsparkSession.createDataset(texts, kryo).collectAsList().size()",
        apply={"spark.kryoserializer.buffer.max": "512m"},
        session={
            "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
            "spark.kryoserializer.buffer.max": "1m",
        },
    ),
    "no Avro": Case(
        "one.write.format('avro').mode('overwrite').save(folder + '/avro')",
        apply=sparks_package("spark-avro"),
        session={},
    ),
    "no Kafka": Case(
        "spark.readStream.format('kafka').option('kafka.bootstrap.servers', '127.0.0.1:1')"
        ".option('subscribe', 'sales').load()",
        apply=sparks_package("spark-sql-kafka-0-10"),
        session={},
    ),
    "task too large": Case(
        "spark.sparkContext.parallelize([os.urandom(140_000_000)], 1).map(len).collect()",
        apply={"spark.rpc.message.maxSize": "268"},
        session={"spark.master": "local-cluster[1,1,1024]", "spark.driver.memory": "2g"},
        is_classic=True,
    ),
    "driver heap": Case(
        "wide = spark.range(0, 2_500_000, 1, 12).select('id', F.repeat(F.lit('x'), 600))\n"
        "len(wide.toPandas())",
        apply={"spark.driver.memory": "4g"},
        session={"spark.sql.execution.arrow.pyspark.enabled": "false"},
        is_classic=True,
    ),
    "broadcast too large": Case(
        "wide = spark.range(0, 1_500_000, 1, 12).withColumn('x', F.repeat(F.col('id'), 90))\n"
        "ten.join(F.broadcast(wide), 'id').collect()",
        ("F.broadcast(wide)", "wide"),
        session={},
    ),
    "JVM exits": Case(
        "wide = spark.range(0, 2_500_000, 1, 12).select('id', F.repeat(F.lit('x'), 600))\n"
        "len(wide.collect())",
        apply={"spark.driver.memory": "4g"},
        session={"spark.driver.extraJavaOptions": "-XX:+ExitOnOutOfMemoryError"},
        is_classic=True,
    ),
    "task fills the heap": Case(
        "one.selectExpr('size(sequence(id, 150000000))').collect()",
        apply={"spark.driver.memory": "4g"},
        session={},
        is_classic=True,
    ),
    "JVM killed": Case(
        "threading.Timer(5, spark.sparkContext._gateway.proc.kill).start()\n"
        "one.select(F.udf(lambda x: time.sleep(20))('id')).collect()",
        session={},
        is_classic=True,
    ),
    "JVM gone before the cell": Case(
        "ten.count()",
        before="jvm = spark.sparkContext._gateway.proc\njvm.kill()\njvm.wait()",
        session={},
        is_classic=True,
    ),
    "stopped session": Case(
        "ten.count()",
        ("ten.count()", "type(spark).builder.getOrCreate().range(10).count()"),
        before="spark.stop()",
        session={},
        is_classic=True,
    ),
    "too many open files": Case(
        "spark.range(0, 9000, 1, 1).repartition(190).count()",
        (
            "spark.",
            "resource.prlimit(jvm, resource.RLIMIT_NOFILE, (most, most))\nspark.",
        ),
        before="import resource\nten.repartition(3).count()\n"
        "jvm = spark.sparkContext._gateway.proc.pid\n"
        "most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]\n"
        "few = len(os.listdir(f'/proc/{jvm}/fd')) + 50\n"
        "resource.prlimit(jvm, resource.RLIMIT_NOFILE, (few, most))",
        session={},
        is_classic=True,
    ),
    "disk full": Case(
        f"spark.range(0, 30_000, 1, 2).select({RANDOM_TEXT}).repartition(2).collect()[0][0][:3]",
        ("spark.", "os.system('mount -o remount,size=200m small-disk')\nspark."),
        session={"spark.local.dir": "small-disk"},
        is_classic=True,
    ),
}

CASES = IN_QUERIES | IN_PYTHON | IN_DATA | IN_FILES | OTHERS | WITH_OWN_SESSIONS

START = "from pyspark.sql import SparkSession\nspark = SparkSession.builder{}.getOrCreate()"
ONLY_LOCAL_PACKAGES = (
    '<ivysettings><settings defaultResolver="here"/><resolvers><filesystem name="here">'
    '<artifact pattern="/opt/packages/[artifact].[ext]"/></filesystem></resolvers></ivysettings>'
)
USE_PYTHON = "\nspark.sparkContext.parallelize([1], 1).map(str).collect()"


def with_variable(name, value, then=""):
    code = f"import os, sys\nos.environ[{name!r}] = {value}\n{START.format('')}{then}"
    return Case(code, (f"os.environ[{name!r}] = {value}", f"del os.environ[{name!r}]"))


def with_python(value):
    case = with_variable("PYSPARK_PYTHON", value, USE_PYTHON)
    return Case(case.code, (value, "sys.executable\nspark.stop()"))


def with_option(option):
    return Case(START.format(option), (option, ""))


#: Each of these begins in a new kernel without a session. The recorder is told where the other
#: Javas and the other Python are.
STARTS = {
    "wrong JAVA_HOME": with_variable("JAVA_HOME", "'/opt/no-java'"),
    "no Java": Case(
        "import os, shutil\npath = os.environ['PATH']\nos.environ.pop('JAVA_HOME', None)\n"
        "os.makedirs('bin')\nfor name in ('bash', 'dirname'):\n"
        "    os.symlink(shutil.which(name), 'bin/' + name)\n"
        "os.environ['SPARK_HOME'] = __import__('pyspark').__path__[0]\n"
        "os.environ['PATH'] = os.path.abspath('bin')\n" + START.format("")
    ),
    "Java too old": with_variable("JAVA_HOME", "os.environ['OLD_JAVA']"),
    "Java too new": Case(with_variable("JAVA_HOME", "os.environ['NEW_JAVA']").code),
    "wrong SPARK_HOME": with_variable("SPARK_HOME", "'/opt/no-spark'"),
    "another Spark": Case(
        with_variable("SPARK_HOME", "os.environ['OTHER_SPARK']", USE_PYTHON).code
    ),
    "bad JVM option": with_option(".config('spark.driver.extraJavaOptions', '-Xss1q')"),
    "bad heap size": with_option(".config('spark.driver.memory', '4 gigs')"),
    "unknown package": Case(
        START.format(
            ".config('spark.jars.ivySettings', 'ivy.xml')"
            ".config('spark.jars.packages', 'com.example:none:1')"
        ),
        ("com.example:none:1", ""),
        before=f"open('ivy.xml', 'w').write({ONLY_LOCAL_PACKAGES!r})",
    ),
    "bad master": Case(START.format(".master('local[x]')"), ("local[x]", "local[2]")),
    "address not of this machine": Case(
        START.format(".config('spark.driver.bindAddress', '192.0.2.1')"),
        ("192.0.2.1", "127.0.0.1"),
    ),
    "another Python": with_python("os.environ['OTHER_PYTHON']"),
    "no Python": with_python("'/opt/no-python'"),
}
