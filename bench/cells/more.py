"""Slow cells in SQL, pandas-on-Spark and MLlib, and healthy ones that resemble them.

docs/performance.md has the format. They run after the set-up of the common cells.
"""

# %% setup
import warnings

import pandas
import pyspark.pandas as ps
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import StandardScaler, StringIndexer, VectorAssembler
from pyspark.ml.functions import vector_to_array

warnings.simplefilter("ignore")
spark.conf.set("spark.sql.ansi.enabled", "false")  # pandas-on-Spark 4.0 needs that.
for name in ("clicks", "prices", "users", "by_day"):
    spark.read.parquet(at(name)).createOrReplaceTempView(name)
COSTLY = r"sha2(sha2(regexp_replace(url, '(\\w+)\\.(\\w+)/(\\w+)', '$3.$2/$1'), 512), 512)"
ROUNDS = "aggregate(sequence(1, 100), string(n), (text, _) -> sha2(text, 512))"
make_clicks(2_000_000, 1).write.parquet(at("one_group"))
make_clicks(2_000_000, 4).write.parquet(at("four_groups"))
make_clicks(1_500_000, 1).write.csv(at("quoted"), header=True)
make_clicks(1_500_000, 4).write.csv(at("four_quoted"), header=True)
spark.range(100_000, numPartitions=1).select((F.col("id") % 999).alias("n")).write.parquet(
    at("tiny")
)
spark.range(12_000, numPartitions=2).write.option("maxRecordsPerFile", 2).json(at("crumbs"))
spark.range(12_000, numPartitions=1).write.json(at("compacted"))
make_clicks(1_500_000, 4).write.json(at("json"))


def compute(frame):
    frame.write.format("noop").mode("overwrite").save()


def with_features(frame):
    columns = ["amount", "product", "length"]
    measured = frame.withColumn("length", F.ascii(costly("url")))
    labelled = measured.withColumn("label", (F.col("amount") + F.col("user") % 50 > 70).cast("int"))
    return VectorAssembler(inputCols=columns, outputCol="features").transform(labelled)


# %% slow sql-self-join | row-explosion | product
spark.sql("""
    select a.country, b.country, count(*) from clicks a join clicks b on a.product = b.product
    where a.id % 4 = 0 and b.id % 4 = 1 group by 1, 2""").collect()
# %% fixed sql-self-join | aggregate
spark.sql("""
    with a as (select product, country, count(*) n from clicks where id % 4 = 0 group by 1, 2),
         b as (select product, country, count(*) n from clicks where id % 4 = 1 group by 1, 2)
    select a.country, b.country, sum(a.n * b.n) from a join b using (product)
    group by 1, 2""").collect()

# %% slow sql-cube | row-explosion | cube
spark.sql("""
    select country, hour, weekday, tier, kind, sum(amount) from (
      select *, ts div 3600 % 4 hour, ts div 86400 % 7 weekday, user % 3 tier, product % 2 kind
      from clicks where id % 2 = 0)
    group by cube (country, hour, weekday, tier, kind)""").collect()
# %% fixed sql-cube | first
spark.sql("""
    select country, hour, weekday, tier, kind, sum(amount) from (
      select country, ts div 3600 % 4 hour, ts div 86400 % 7 weekday, user % 3 tier,
             product % 2 kind, sum(amount) amount
      from clicks where id % 2 = 0 group by all)
    group by cube (country, hour, weekday, tier, kind)""").collect()

# %% slow sliding-window | row-explosion | sliding
timed = clicks.where("id % 8 = 0").select(F.timestamp_seconds("ts").alias("at"), "amount")
compute(timed.groupBy(F.window("at", "60 days", "1 day")).sum("amount"))
# %% fixed sliding-window | as long as the slide
days = timed.groupBy(F.window("at", "1 day")).agg(F.sum("amount").alias("amount"))
compute(
    days.select(F.col("window.start").alias("at"), "amount")
    .groupBy(F.window("at", "60 days", "1 day"))
    .sum("amount")
)

# %% slow sql-row-number | too-few-partitions | partitionBy
compute(
    spark.sql(f"""
    select n, {COSTLY} from (select url, row_number() over (order by ts) n from clicks
    where id % 2 = 0) where n > 1""")
)
# %% fixed sql-row-number | partitionBy
compute(
    spark.sql(f"""
    select n, {COSTLY} from (select url, row_number() over (partition by user order by ts) n
    from clicks where id % 2 = 0) where n > 0""")
)

# %% slow sql-repartition-hint | too-few-partitions | repartition\(1\)
spark.sql(f"""
    select max({COSTLY}) from (select /*+ repartition(1) */ url from clicks where id % 2 = 0)
    """).collect()
# %% fixed sql-repartition-hint | remove
spark.sql(f"select max({COSTLY}) from clicks where id % 2 = 0").collect()

# %% slow sql-one-shuffle-partition | too-few-partitions | shuffle\.partitions
spark.conf.set("spark.sql.shuffle.partitions", "1")
VISITS = "select url, count(*) n from clicks where id % 3 = 0 group by url"
spark.sql(f"select max({COSTLY}), max(n) from ({VISITS})").collect()
# %% fixed sql-one-shuffle-partition
spark.sql(f"select max({COSTLY}), max(n) from ({VISITS})").collect()

# %% slow sql-limit | too-few-partitions | limit
spark.sql(f"select max({ROUNDS}) from (select user n from clicks limit 100000)").collect()
# %% fixed sql-limit | repartition\(4\)
spark.sql(f"""
    select max({ROUNDS}) from (
      select /*+ repartition(4) */ n from (select user n from clicks limit 100000))""").collect()

# %% slow sql-merged-partitions | too-few-partitions | merged
SHOPPERS = "select user n, count(*) k from clicks where id < 100000 group by user"
spark.sql(f"select max({ROUNDS}), max(k) from ({SHOPPERS})").collect()

# %% slow one-row-group | too-few-partitions | row group
spark.read.parquet(at("one_group")).agg(F.max(costly("url"))).collect()
# %% fixed one-row-group | 4 files
spark.read.parquet(at("four_groups")).agg(F.max(costly("url"))).collect()

# %% slow multi-line-csv | too-few-partitions | multiLine
SCHEMA = "id long, user long, ts long, amount double, product long, country string, url string"
rows = spark.read.csv(at("quoted"), schema=SCHEMA, header=True, multiLine=True)
rows.agg(F.max(costly("url"))).collect()
# %% fixed multi-line-csv | 4 files
rows = spark.read.csv(at("four_quoted"), schema=SCHEMA, header=True, multiLine=True)
rows.agg(F.max(costly("url"))).collect()

# %% slow small-input | too-few-partitions | repartition\(4\)
spark.read.parquet(at("tiny")).selectExpr(f"max({ROUNDS})").collect()
# %% fixed small-input | repartition\(4\)
spark.read.parquet(at("tiny")).repartition(4).selectExpr(f"max({ROUNDS})").collect()

# %% slow sql-hot-window-key | data-skew | region
compute(
    spark.sql(f"""
    select n, {COSTLY} from (
      select url, row_number() over (partition by region order by ts) n from (
        select *, if(id % 20 < 18, 0, user) region from clicks where id % 3 = 0))
    where n > 0""")
)
# %% fixed sql-hot-window-key | column
compute(
    spark.sql(f"""
    select n, {COSTLY} from (
      select url, row_number() over (partition by region, product order by ts) n from (
        select *, if(id % 20 < 18, 0, user) region from clicks where id % 3 = 0))
    where n > 0""")
)

# %% slow sql-hot-join-key | data-skew | shopper
compute(
    spark.sql(f"""
    select name, {ROUNDS.replace("100", "3")} from (
      select if(id % 20 < 18, 7, user) shopper, id n, url from clicks where id % 3 = 0)
    join (select /*+ merge(users) */ * from users) on shopper = uid where url > name""")
)

# %% slow sql-many-partitions | too-many-partitions | shuffle\.partitions
spark.conf.set("spark.sql.adaptive.coalescePartitions.enabled", "false")
spark.conf.set("spark.sql.shuffle.partitions", "3000")
compute(spark.sql("select product, count(*) from prices group by 1"))

# %% slow sql-missed-broadcast | broadcast-candidate | broadcast
spark.conf.set("spark.sql.autoBroadcastJoinThreshold", "-1")
compute(
    spark.sql("select * from clicks join (select * from users where uid < 20000) on uid = product")
)

# %% slow large-partitions | spill | partitions
spark.conf.set("spark.sql.shuffle.partitions", "2")
compute(clicks.repartition("user").sortWithinPartitions("url"))

# %% slow sql-date-function | unpruned-scan | day
compute(
    spark.sql("""
    select * from by_day where date_format(timestamp_seconds(ts), 'yyyyMMdd') = '20231120'""")
)
# %% fixed sql-date-function | day
compute(
    spark.sql("""
    select * from by_day
    where day = 6 and date_format(timestamp_seconds(ts), 'yyyyMMdd') = '20231120'""")
)

# %% slow sql-view-three-times | repeated-work | cache|persist|checkpoint
VIEW = f"select country, amount from clicks where id % 3 = 0 and {COSTLY} < '4'"
spark.sql(f"create or replace temp view chosen as {VIEW}")
for measure in ("count(*)", "avg(amount)", "count(distinct country)"):
    spark.sql(f"select {measure} from chosen").collect()
# %% fixed sql-view-three-times | cache
spark.sql(VIEW).cache().createOrReplaceTempView("kept")
for measure in ("count(*)", "avg(amount)", "count(distinct country)"):
    spark.sql(f"select {measure} from kept").collect()

# %% slow sql-cache-table | unused-cache | cache
spark.sql("cache table clicks")
spark.sql("select country, max(amount) from clicks group by 1").collect()
# %% fixed sql-cache-table | cache
spark.sql("select country, max(amount) from clicks group by 1").collect()

# %% slow union-loop | slow-planning | union
table = spark.range(1).select(F.lit(0).alias("day"), F.lit(0.0).alias("rate"))
for day in range(450):
    table = table.union(spark.sql(f"select {day} day, {day}d / 7 rate"))
table.count()
# %% fixed union-loop | createDataFrame
spark.createDataFrame([(day, day / 7) for day in range(450)], "day int, rate double").count()

# %% slow collect-rows | slow-transfer | toPandas
total = sum(row.amount for row in clicks.where("id % 8 = 0").collect())
# %% fixed collect-rows | toPandas
spark.conf.set("spark.sql.execution.arrow.pyspark.enabled", "true")
total = clicks.where("id % 8 = 0").toPandas().amount.sum()

# %% slow rows-to-spark | slow-transfer | pandas
records = [(n, n / 7, f"item {n}") for n in range(400_000)]
spark.createDataFrame(records, ["id", "rate", "name"]).count()
# %% fixed rows-to-spark | pandas
spark.conf.set("spark.sql.execution.arrow.pyspark.enabled", "true")
records = [(n, n / 7, f"item {n}") for n in range(400_000)]
spark.createDataFrame(pandas.DataFrame(records, columns=["id", "rate", "name"])).count()

# %% slow many-files-to-commit | slow-commit | repartition
sample = clicks.where("id % 100 = 0").repartition(8)
sample.write.partitionBy("country").parquet(f"slow://{at('out')}", mode="overwrite")
# %% fixed many-files-to-commit | repartition
sample = clicks.where("id % 100 = 0").repartition("country")
sample.write.partitionBy("country").parquet(f"slow://{at('out')}", mode="overwrite")

# %% slow crumbs | small-files | file
spark.read.json(at("crumbs"), schema="id long").agg(F.max("id")).collect()
# %% fixed crumbs | rewrite
spark.read.json(at("compacted"), schema="id long").agg(F.max("id")).collect()

# %% slow inferred-schema | repeated-scan | schema
spark.read.json(at("json")).agg(F.max("amount")).collect()
# %% fixed inferred-schema | schema
spark.read.json(at("json"), schema="amount double").agg(F.max("amount")).collect()

# %% slow range-join | cartesian-join | equality
spark.sql("""
    select count(*) from (select ts from clicks where id % 8 = 0) join
    (select 1699920000 + id * 1000 low from range(7776)) on ts between low and low + 999
    """).collect()
# %% fixed range-join | bucket
spark.sql("""
    select count(*) from (select ts from clicks where id % 8 = 0) join
    (select 1699920000 + id * 1000 low from range(7776))
    on ts div 1000 = low div 1000 and ts between low and low + 999""").collect()


# %% slow pandas-apply | python-udf | pandas|apply
def path_of(url) -> str:
    from urllib.parse import urlparse

    return urlparse(url).path.split("/")[1]


clicks.where("id % 10 = 0").pandas_api().url.apply(path_of).value_counts().to_pandas()
# %% fixed pandas-apply | built-in
clicks.where("id % 10 = 0").groupBy(F.split("url", "/")[3]).count().toPandas()


# %% slow pandas-groups | python-udf | spread
def spread(group):
    return pandas.DataFrame({"spread": [group.amount.max() - group.amount.min()]})


some = clicks.where("id % 20 = 0 and product < 8000").select("product", "amount")
compute(some.groupBy("product").applyInPandas(spread, "spread double"))
# %% fixed pandas-groups | built-in
compute(some.groupBy("product").agg(F.max("amount") - F.min("amount")))

# %% slow pandas-shift | too-few-partitions | partitionBy|groupby
frame = clicks.where("id % 3 = 0").pandas_api(index_col="id")
compute(frame.url.shift(1).to_frame().to_spark().select(costly("url")))
# %% fixed pandas-shift | groupby
frame = clicks.where("id % 3 = 0").pandas_api(index_col="id")
compute(frame.groupby("country").url.shift(1).to_frame().to_spark().select(costly("url")))

# %% slow pandas-merge | row-explosion | product
left = clicks.where("id % 2 = 0").pandas_api(index_col="id")
right = ps.read_parquet(at("prices"))
left.merge(right, on="product").groupby("category").amount.sum().to_pandas()
# %% fixed pandas-merge | dropDuplicates
left = clicks.where("id % 2 = 0").pandas_api(index_col="id")
right = spark.read.parquet(at("prices")).dropDuplicates(["product"]).pandas_api()
left.merge(right, on="product").groupby("category").amount.sum().to_pandas()

# %% slow pandas-column-loop | many-small-jobs | one query
frame = ps.read_parquet(at("wide"))
figures = {name: (frame[name].mean(), frame[name].max()) for name in frame.columns}
# %% fixed pandas-column-loop | one query
frame = ps.read_parquet(at("wide"))
measures = [measure(name) for name in frame.columns for measure in (F.mean, F.max)]
figures = frame.to_spark().agg(*measures).collect()

# %% slow sql-loop-over-values | many-small-jobs | groupBy
for n in range(14):
    spark.sql(f"select avg(amount) from clicks where country = 'c{n}'").collect()
# %% fixed sql-loop-over-values | groupBy
spark.sql("select country, avg(amount) from clicks group by country").collect()

# %% slow ml-indexer-loop | many-small-jobs | inputCols
wide = spark.read.parquet(at("wide"))
models = [StringIndexer(inputCol=c, outputCol=f"{c}_index").fit(wide) for c in wide.columns]
# %% fixed ml-indexer-loop | inputCols
outputs = [f"{c}_index" for c in wide.columns]
models = StringIndexer(inputCols=wide.columns, outputCols=outputs).fit(wide)

# %% slow ml-uncached-features | repeated-work | cache|persist|checkpoint
features = with_features(clicks.where("id % 8 = 0")).select("features", "label")
scaler = StandardScaler(inputCol="features", outputCol="scaled").fit(features)
model = LogisticRegression(featuresCol="scaled", maxIter=5).fit(scaler.transform(features))
# %% fixed ml-uncached-features | cache
features = with_features(clicks.where("id % 8 = 0")).select("features", "label").cache()
scaler = StandardScaler(inputCol="features", outputCol="scaled").fit(features)
model = LogisticRegression(featuresCol="scaled", maxIter=5).fit(scaler.transform(features))


# %% slow ml-vector-udf | python-udf | first_of
@F.udf("double")
def first_of(vector):
    return float(vector[0])


assembler = VectorAssembler(inputCols=["amount", "product"], outputCol="features")
vectors = assembler.transform(clicks.where("id % 10 = 0"))
vectors.agg(F.sum(first_of("features"))).collect()
# %% fixed ml-vector-udf | vector_to_array|built-in
vectors.agg(F.sum(vector_to_array("features")[0])).collect()

# %% healthy ml-iterations
points = assembler.transform(clicks.where("id % 40 = 0")).select("features").cache()
KMeans(k=8, maxIter=40, tol=0, seed=1).fit(points)

# %% healthy own-python
clicks.count()
time.sleep(6)

# %% healthy costly-expression
clicks.where("id % 2 = 0").agg(F.max(costly("url"))).collect()

# %% healthy selective-filter
compute(spark.read.parquet(at("by_day")).where("user = 4711"))

# %% healthy cache-that-pays
chosen = clicks.where((F.col("id") % 3 == 0) & (costly("url") < "4")).select("amount").cache()
for measure in (F.count, F.mean, F.max):
    chosen.agg(measure("amount")).collect()
