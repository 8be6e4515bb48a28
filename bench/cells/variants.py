"""Causes that a plan hides, or that need a remedy of their own.

They share the set-ups of more.py and neighbours.py.
"""

# %% setup
import glob

for name in ("tags", "sellers", "depots"):
    spark.range(20_000 * 3, numPartitions=1).select(
        (F.col("id") % 20_000).alias("product"), F.concat(F.lit(name), F.col("id") % 7).alias(name)
    ).write.parquet(at(name))
make_clicks(1_500_000, 1).write.csv(at("events"), header=True, compression="lz4")
make_clicks(1_500_000, 4).write.csv(at("four_events"), header=True, compression="lz4")
make_clicks(100_000, 50).write.csv(at("daily"), header=True)
spark.range(1500, numPartitions=2).selectExpr("id", "id shop").write.partitionBy("shop").parquet(
    at("by_shop")
)
SCHEMA = "id long, user long, ts long, amount double, product long, country string, url string"
ARROW = "spark.sql.execution.arrow.pyspark.enabled"

# %% slow join-chain | row-explosion | product
tags, sellers, depots = (spark.read.parquet(at(name)) for name in ("tags", "sellers", "depots"))
wide = clicks.where("id % 2 = 0").join(tags, "product").join(sellers, "product")
wide.join(depots, "product").groupBy("tags", "sellers", "depots").sum("amount").collect()
# %% fixed join-chain | dropDuplicates
tags, sellers, depots = (each.dropDuplicates(["product"]) for each in (tags, sellers, depots))
wide = clicks.where("id % 2 = 0").join(tags, "product").join(sellers, "product")
wide.join(depots, "product").groupBy("tags", "sellers", "depots").sum("amount").collect()

# %% slow two-explodes | row-explosion | explode
lists = spark.read.parquet(at("texts")).where("id % 8 = 0").withColumn("ranks", F.reverse("words"))
pairs = lists.withColumn("word", F.explode("words")).withColumn("rank", F.explode("ranks"))
pairs.groupBy("word").agg(F.max("rank")).collect()
# %% fixed two-explodes | arrays_zip
pairs = lists.select(F.inline(F.arrays_zip("words", "ranks")))
pairs.groupBy("words").agg(F.max("ranks")).collect()

# %% slow pandas-nunique | row-explosion | distinct
clicks.where("id % 8 = 0").pandas_api("id").nunique()
# %% fixed pandas-nunique | approx=True
clicks.where("id % 8 = 0").pandas_api("id").nunique(approx=True)

# %% slow sql-not-in | cartesian-join | NOT IN
PAIRS = "(select user, product from clicks where id < 30000)"
spark.sql(f"""
    select count(*) from clicks where id between 30000 and 70000
    and (user, product) not in {PAIRS}""").collect()
# %% fixed sql-not-in | NOT EXISTS
spark.sql(f"""
    select count(*) from clicks c where id between 30000 and 70000 and not exists (
      select 1 from {PAIRS} p where p.user = c.user and p.product = c.product)""").collect()

# %% slow join-by-interval | row-explosion | country
offers = spark.range(40 * 2000).selectExpr(
    "'c' || id % 40 country", "1699920000 + id div 40 * 3888 since", "id offer"
)
some = clicks.where("id % 8 = 0")
during = (some.country == offers.country) & some.ts.between(offers.since, offers.since + 3887)
some.join(offers, during).agg(F.max("offer")).collect()
# %% fixed join-by-interval | bucket
same_bucket = F.expr("(ts - 1699920000) div 3888 = (since - 1699920000) div 3888")
some.join(offers, during & same_bucket).agg(F.max("offer")).collect()

# %% slow pivot-without-values | repeated-work | pivot
scored = clicks.where("id % 2 = 0").withColumn("grade", F.substring(costly("url"), 1, 1))
scored.groupBy("country").pivot("grade").sum("amount").collect()
# %% fixed pivot-without-values | values
scored.groupBy("country").pivot("grade", list("0123456789abcdef")).sum("amount").collect()

# %% slow share-of-total | too-few-partitions | window
compute(clicks.withColumn("share", F.col("amount") / F.sum("amount").over(Window.partitionBy())))
# %% fixed share-of-total | crossJoin
total = clicks.agg(F.sum("amount").alias("total"))
compute(clicks.crossJoin(total).withColumn("share", F.col("amount") / F.col("total")))

# %% slow csv-in-lz4 | too-few-partitions | compress
spark.read.csv(at("events"), SCHEMA, header=True).agg(F.max(costly("url"))).collect()
# %% fixed csv-in-lz4 | 4 files
spark.read.csv(at("four_events"), SCHEMA, header=True).agg(F.max(costly("url"))).collect()

# %% slow jdbc-bad-bounds | too-few-partitions | lowerBound
FEW = "(select shop, label url from orders where item < 700) o"
orders = spark.read.jdbc(SHOP, FEW, "shop", lowerBound=0, upperBound=1_000_000, numPartitions=4)
compute(orders.select(costly("url")))
# %% fixed jdbc-bad-bounds | lowerBound
orders = spark.read.jdbc(SHOP, FEW, "shop", lowerBound=0, upperBound=4000, numPartitions=4)
compute(orders.select(costly("url")))

# %% slow exact-median | too-few-partitions | percentile_approx
clicks.where("id % 4 = 0").agg(F.median("ts")).collect()
# %% fixed exact-median | percentile_approx
clicks.where("id % 4 = 0").agg(F.percentile_approx("ts", 0.5)).collect()

# %% slow pandas-sequence-index | too-few-partitions | index
with ps.option_context("compute.default_index_type", "sequence"):
    frame = ps.read_parquet(at("four_groups")).to_spark("n")
compute(frame.select("n", costly("url")))
# %% fixed pandas-sequence-index | distributed
with ps.option_context("compute.default_index_type", "distributed"):
    frame = ps.read_parquet(at("four_groups")).to_spark("n")
compute(frame.select("n", costly("url")))

# %% slow ids-before-filter | unpruned-scan | monotonically_increasing_id
numbered = spark.read.parquet(at("by_day")).withColumn("n", F.monotonically_increasing_id())
compute(numbered.where("day = 17"))
# %% fixed ids-before-filter | before
one_day = spark.read.parquet(at("by_day")).where("day = 17")
compute(one_day.withColumn("n", F.monotonically_increasing_id()))

# %% slow pandas-default-index | unpruned-scan | index_col
spark.conf.set(ARROW, "true")
days = ps.read_parquet(at("by_day"), columns=["id", "amount", "day"])
days[days.day == 17].amount.to_pandas()
# %% fixed pandas-default-index | index_col
spark.conf.set(ARROW, "true")
days = ps.read_parquet(at("by_day"), columns=["id", "amount", "day"], index_col="id")
days[days.day == 17].amount.to_pandas()

# %% slow sql-week-by-function | unpruned-scan | day
spark.sql("""
    select country, max(url) from by_day
    where date_format(timestamp_seconds(ts), 'yyyyMMdd') between '20231120' and '20231126'
    group by 1""").collect()
# %% fixed sql-week-by-function | day
spark.sql("select country, max(url) from by_day where day between 6 and 12 group by 1").collect()

# %% slow join-to-calendar | unpruned-scan | day
holidays = spark.createDataFrame([("2023-12-01",), ("2023-12-02",)], "date string")
days = spark.read.parquet(at("by_day")).withColumn("date", F.from_unixtime("ts", "yyyy-MM-dd"))
days.join(F.broadcast(holidays), "date").groupBy("country").sum("amount").collect()
# %% fixed join-to-calendar | day
chosen = days.where("day in (17, 18)")
chosen.join(F.broadcast(holidays), "date").groupBy("country").sum("amount").collect()

# %% slow statistics-of-costly | repeated-work | cache
scored = clicks.where("id % 4 = 0").select("amount", F.ascii(costly("url")).alias("score"))
scored.describe().collect()
scored.approxQuantile("score", [0.5], 0.01)
scored.corr("amount", "score")
# %% fixed statistics-of-costly | cache
scored.cache().describe().collect()
scored.approxQuantile("score", [0.5], 0.01)
scored.corr("amount", "score")

# %% slow growing-lineage | repeated-work | cache|checkpoint
left = clicks.where("id % 6 = 0").select("id", F.ascii(costly("url")).alias("score"))
for least in range(49, 54):
    left = left.where(F.col("score") >= least)
    left.count()
# %% fixed growing-lineage | cache
left = clicks.where("id % 6 = 0").select("id", F.ascii(costly("url")).alias("score")).cache()
for least in range(49, 54):
    left = left.where(F.col("score") >= least)
    left.count()

# %% slow pandas-costly-frame | repeated-work | spark\.cache
newest = clicks.where("id % 2 = 0").pandas_api("id").drop_duplicates(["user"])
len(newest), newest.amount.mean(), newest.country.value_counts().to_pandas()
# %% fixed pandas-costly-frame | local_checkpoint
newest = newest[["amount", "country"]].spark.local_checkpoint()
len(newest), newest.amount.mean(), newest.country.value_counts().to_pandas()

# %% slow cached-then-written | unused-cache | cache
taxed_clicks = clicks.where("id % 2 = 0").withColumn("gross", F.col("amount") * 1.2).cache()
taxed_clicks.write.parquet(at("out"), mode="overwrite")
# %% fixed cached-then-written | cache
taxed_clicks = clicks.where("id % 2 = 0").withColumn("gross", F.col("amount") * 1.2)
taxed_clicks.write.parquet(at("out"), mode="overwrite")

# %% slow sql-view-loop | slow-planning | view
spark.read.parquet(at("wide")).limit(100).createOrReplaceTempView("step0")
for n in range(1, 130):
    step = spark.sql(f"select *, c0 + {n} d{n}, c1 * {n} e{n}, c2 - {n} f{n} from step{n - 1}")
    step.createOrReplaceTempView(f"step{n}")
step.collect()
# %% fixed sql-view-loop | one query
added = ", ".join(f"c0 + {n} d{n}, c1 * {n} e{n}, c2 - {n} f{n}" for n in range(1, 130))
spark.sql(f"select *, {added} from step0").collect()

# %% slow chain-of-whens | slow-planning | when
label = F.when(F.col("product") == 0, "p0")
for product in range(1, 1200):
    label = label.when(F.col("product") == product, f"p{product}")
sample.groupBy(label.alias("label")).count().collect()
# %% fixed chain-of-whens | join
labels = spark.createDataFrame([(n, f"p{n}") for n in range(1200)], "product long, label string")
sample.join(F.broadcast(labels), "product", "left").groupBy("label").count().collect()

# %% slow pandas-column-assignments | slow-planning | assign
frame = spark.read.parquet(at("wide")).limit(100).pandas_api("c49")
for n in range(80):
    frame[f"d{n}"] = frame.c0 * n
frame.to_pandas()
# %% fixed pandas-column-assignments | assign\(
frame = spark.read.parquet(at("wide")).limit(100).pandas_api("c49")
frame.assign(**{f"d{n}": frame.c0 * n for n in range(80)}).to_pandas()

# %% slow read-each-file | many-small-jobs | all the paths
paths = sorted(glob.glob(at("daily/*.csv")))
frames = [spark.read.csv(path, header=True, inferSchema=True) for path in paths]
reduce(lambda all, one: all.union(one), frames).groupBy("country").count().collect()
# %% fixed read-each-file | all the paths
spark.read.csv(paths, header=True, inferSchema=True).groupBy("country").count().collect()

# %% slow listing-folders | slow-planning | list
spark.read.parquet(at("by_shop")).where("shop = 3").collect()
# %% fixed listing-folders | basePath
spark.read.option("basePath", at("by_shop")).parquet(at("by_shop/shop=3")).collect()

# %% slow quantile-loop | many-small-jobs | approxQuantile
wide = spark.read.parquet(at("wide"))
medians = [wide.approxQuantile(name, [0.5], 0.01) for name in wide.columns]
# %% fixed quantile-loop | approxQuantile
medians = wide.approxQuantile(wide.columns, [0.5], 0.01)

# %% slow column-to-list | python-udf | toPandas
amounts = clicks.where("id % 2 = 0").select("amount").rdd.flatMap(lambda row: row).collect()
# %% fixed column-to-list | toPandas
spark.conf.set(ARROW, "true")
amounts = clicks.where("id % 2 = 0").select("amount").toPandas().amount.tolist()

# %% slow vectors-to-pandas | slow-transfer | vector_to_array
spark.conf.set(ARROW, "true")
vectors = VectorAssembler(inputCols=["amount", "product"], outputCol="features").transform(sample)
local = vectors.select("features").toPandas()
# %% fixed vectors-to-pandas | vector_to_array
spark.conf.set(ARROW, "true")
local = vectors.select(vector_to_array("features")).toPandas()

# %% slow a-folder-for-each-bucket | small-files/slow-commit | fewer values
many = sample.withColumn("bucket", F.col("user") % 250)
many.write.partitionBy("bucket").parquet(at("buckets"), mode="overwrite")
# %% fixed a-folder-for-each-bucket | fewer values
many = sample.withColumn("bucket", F.col("user") % 10)
many.write.partitionBy("bucket").parquet(at("fewer_buckets"), mode="overwrite")

# %% slow three-tags-a-product | row-explosion | about 3 in tags
tags = spark.read.parquet(at("tags"))
compute(sample.join(tags, "product").select(costly(F.concat("url", "tags"))))
# %% fixed three-tags-a-product | dropDuplicates
tags = tags.dropDuplicates(["product"])
compute(sample.join(tags, "product").select(costly(F.concat("url", "tags"))))

# %% slow join-with-or | cartesian-join | within OR
some = clicks.where("id % 600 = 0").select("user", "ts")
others = clicks.where("id % 600 = 1").select(F.col("user").alias("u"), F.col("ts").alias("t"))
some.join(others, (some.user == others.u) | (some.ts == others.t)).count()
# %% fixed join-with-or | union
by_time = some.join(others, (some.ts == others.t) & (some.user != others.u))
some.join(others, some.user == others.u).union(by_time).count()

# %% slow join-on-element | cartesian-join | explode
texts = spark.read.parquet(at("texts")).where("id % 15 = 0")
terms = spark.range(3000).selectExpr("int(id) term")
texts.join(terms, F.array_contains("words", terms.term)).groupBy("term").count().collect()
# %% fixed join-on-element | array_distinct
found = texts.select(F.explode(F.array_distinct("words")).alias("term")).join(terms, "term")
found.groupBy("term").count().collect()

# %% slow pandas-index-pass | repeated-work | index_col
ps.read_parquet(at("clicks")).nlargest(10, "amount").to_pandas()
# %% fixed pandas-index-pass | index_col
ps.read_parquet(at("clicks"), index_col="id").nlargest(10, "amount").to_pandas()

# %% slow eight-countries | repeated-scan | 8 times
for n in range(8):
    clicks.where(F.col("country") == f"c{n}").agg(F.sum(F.length("url")), F.sum("ts")).collect()
# %% fixed eight-countries | groupBy
chosen = clicks.where(F.col("country").isin([f"c{n}" for n in range(8)]))
chosen.groupBy("country").agg(F.sum(F.length("url")), F.sum("ts")).collect()

# %% slow checkpoint-of-files | unused-cache | checkpoint
clicks.localCheckpoint().agg(F.sum("amount")).collect()
# %% fixed checkpoint-of-files | Remove it
clicks.agg(F.sum("amount")).collect()

# %% slow pandas-iterrows | slow-transfer | iterrows
frame = clicks.where("id < 150000").pandas_api("id")
total = sum(row.amount for _, row in frame.iterrows())
# %% fixed pandas-iterrows | Aggregate in Spark
total = frame.amount.sum()

# %% healthy three-questions
clicks.groupBy("country").sum("amount").collect()
clicks.groupBy("product").count().collect()
clicks.select("user").distinct().count()

# %% healthy range-within-a-key
windows = spark.read.parquet(at("users")).selectExpr("uid", "1699920000 + uid since")
during = (F.col("user") == F.col("uid")) & F.col("ts").between(F.col("since"), F.col("since") + 9e5)
clicks.where("id % 2 = 0").join(windows, during).count()

# %% healthy join-to-a-few-products
few = spark.range(100).selectExpr("id product")
spark.read.parquet(at("by_day")).join(few, "product").agg(F.max("url")).collect()

# %% healthy opening-tables
tables = [spark.read.parquet(at(f"by_shop/shop={n}")) for n in range(40)]

# %% healthy one-column-of-three-slices
for name in ("user", "product", "ts"):
    clicks.where(F.col(name) % 8 == 0).agg(F.max(costly("url"))).collect()
