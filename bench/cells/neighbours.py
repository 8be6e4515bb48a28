"""Other forms of the causes in more.py, whose set-up they share, and the rarer remedies."""

# %% setup
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

make_clicks(1_500_000, 1).write.json(at("export"), compression="gzip")
make_clicks(1_500_000, 4).write.json(at("exports"), compression="gzip")
words = F.transform(F.sequence(F.lit(1), F.lit(60)), lambda n: F.pmod(F.hash("id", n), F.lit(5000)))
spark.range(600_000, numPartitions=4).select("id", words.alias("words")).write.parquet(at("texts"))
sample = clicks.where("id % 10 = 0")

# %% slow left-join-history | row-explosion | product
history = spark.read.parquet(at("prices"))
compute(clicks.where("id % 8 = 0").join(history, "product", "left"))
# %% fixed left-join-history | dropDuplicates
history = spark.read.parquet(at("prices")).dropDuplicates(["product"])
compute(clicks.where("id % 8 = 0").join(history, "product", "left"))

# %% slow join-order | row-explosion | country
shops = spark.range(4000).select(F.col("id").alias("shop"), F.expr("'c' || id % 40 country"))
owners = spark.range(1_000_000).select(
    F.col("id").alias("user"), (F.col("id") % 4000).alias("shop")
)
some = clicks.where("id % 16 = 0")
some.join(shops, "country").join(owners.hint("broadcast"), ["user", "shop"]).count()
# %% fixed join-order | first
some.join(owners.hint("broadcast"), "user").join(shops, ["country", "shop"]).count()

# %% slow sql-lateral-view | row-explosion | explode
spark.sql("""
    select country, night, count(*) from clicks
    lateral view explode(sequence(0, int(product % 60))) as night group by 1, 2""").collect()
# %% fixed sql-lateral-view | Aggregate before
spark.sql("""
    select country, night, sum(n)
    from (select country, int(product % 60) nights, count(*) n from clicks group by 1, 2)
    lateral view explode(sequence(0, nights)) as night group by 1, 2""").collect()

# %% slow cube-of-ids | row-explosion | cube
compute(sample.where("id % 20 = 0").cube("user", "product", "ts", "country").count())
# %% fixed cube-of-ids | GROUPING SETS
sample.where("id % 20 = 0").createOrReplaceTempView("sample")
compute(
    spark.sql("""
    select user, product, ts, country, count(*) from sample
    group by grouping sets ((user, ts), (product, country), (country))""")
)

# %% slow sql-two-distinct | row-explosion | distinct
spark.sql("""
    select country, count(distinct user), count(distinct url), sum(amount) from clicks
    where id % 4 = 0 group by 1""").collect()
# %% fixed sql-two-distinct | approx_count_distinct
spark.sql("""
    select country, approx_count_distinct(user), approx_count_distinct(url), sum(amount)
    from clicks where id % 4 = 0 group by 1""").collect()

# %% slow constant-window | too-few-partitions | partitionBy
everything = Window.partitionBy(F.lit(1)).orderBy("ts")
ranked = clicks.where("id % 3 = 0").withColumn("n", F.row_number().over(everything))
compute(ranked.select("n", costly("url")))
# %% fixed constant-window | partitionBy
each_country = Window.partitionBy("country").orderBy("ts")
ranked = clicks.where("id % 3 = 0").withColumn("n", F.row_number().over(each_country))
compute(ranked.select("n", costly("url")))

# %% slow single-csv | too-few-partitions | coalesce\(1\)
clicks.coalesce(1).write.csv(at("out"), mode="overwrite", header=True)
# %% fixed single-csv | Remove coalesce
clicks.write.csv(at("out"), mode="overwrite", header=True)

# %% slow json-in-gzip | too-few-partitions | gzip
spark.read.json(at("export"), schema="url string").agg(F.max(costly("url"))).collect()
# %% fixed json-in-gzip | 4 files
spark.read.json(at("exports"), schema="url string").agg(F.max(costly("url"))).collect()

# %% slow huge-splits | too-few-partitions | maxPartitionBytes|minPartitionNum
spark.conf.set("spark.sql.files.maxPartitionBytes", "8g")
spark.conf.set("spark.sql.files.minPartitionNum", "1")
spark.read.parquet(at("four_groups")).agg(F.max(costly("url"))).collect()

# %% slow hot-folder | data-skew | tier
tiers = clicks.where("id % 2 = 0").withColumn("tier", F.expr("if(id % 40 < 36, 0, user % 50)"))
compute(tiers.repartition("tier").select("tier", F.expr(f"{COSTLY} || rand()")))
# %% fixed hot-folder | add a column
compute(tiers.repartition("tier", "product").select("tier", F.expr(f"{COSTLY} || rand()")))

# %% slow hot-group | data-skew | shopper
baskets = clicks.where("id % 12 = 0").withColumn("shopper", F.expr("if(id % 240 < 216, -1, user)"))
HASHED = f"array_max(transform(collect_list(id), n -> hash({ROUNDS.replace('100', '15')})))"
compute(baskets.groupBy("shopper").agg(F.expr(HASHED)))
# %% fixed hot-group | salt
parts = baskets.groupBy("shopper", F.col("id") % 640).agg(F.expr(HASHED).alias("most"))
compute(parts.groupBy("shopper").agg(F.max("most")))

# %% slow udf-on-partition | unpruned-scan | day
is_wanted = F.udf(lambda day, amount: day == 17 and amount > 0, "boolean")
compute(spark.read.parquet(at("by_day")).where(is_wanted("day", "amount")))
# %% fixed udf-on-partition | plain condition
compute(spark.read.parquet(at("by_day")).where("day = 17").where("amount > 0"))

# %% slow cache-before-filter | unused-cache/unpruned-scan | cache
days = spark.read.parquet(at("by_day")).select("day", "amount", "country").cache()
days.where("day = 17").groupBy("country").sum("amount").collect()
# %% fixed cache-before-filter | cache
days = spark.read.parquet(at("by_day")).select("day", "amount", "country")
days.where("day = 17").groupBy("country").sum("amount").collect()

# %% slow count-then-write | repeated-work | cache
unique = clicks.where("id % 2 = 0").dropDuplicates(["user", "country"]).where("amount > 90")
unique.count()
unique.show(3)
unique.write.parquet(at("out"), mode="overwrite")
# %% fixed count-then-write | localCheckpoint
unique = unique.localCheckpoint()
unique.count()
unique.show(3)
unique.write.parquet(at("out"), mode="overwrite")

# %% slow random-split | repeated-work | cache
scored = clicks.where("id % 4 = 0").select("id", F.ascii(costly("url")).alias("score"))
for part in scored.randomSplit([0.6, 0.2, 0.2], seed=1):
    part.agg(F.mean("score")).collect()
# %% fixed random-split | cache
for part in scored.cache().randomSplit([0.6, 0.2, 0.2], seed=1):
    part.agg(F.mean("score")).collect()

# %% slow total-order | repeated-work | orderBy
keyed = clicks.where("id % 2 = 0").select("id", F.substring(costly("url"), 1, 16).alias("key"))
compute(keyed.orderBy("key"))
# %% fixed total-order | localCheckpoint
compute(keyed.localCheckpoint().orderBy("key"))

# %% slow persisted-once | unused-cache | persist|cache
from pyspark import StorageLevel

kept = clicks.persist(StorageLevel.DISK_ONLY)
kept.count()
kept.agg(F.max("amount")).collect()
# %% fixed persisted-once | cache
clicks.count()
clicks.agg(F.max("amount")).collect()

# %% slow rename-loop | slow-planning | withColumnRenamed
table = spark.range(9).selectExpr(*[f"id + {n} c{n}" for n in range(350)])
for name in table.columns:
    table = table.withColumnRenamed(name, name.upper())
table.count()
# %% fixed rename-loop | withColumnsRenamed
table = spark.range(9).selectExpr(*[f"id + {n} c{n}" for n in range(350)])
table.withColumnsRenamed({name: name.upper() for name in table.columns}).count()

# %% slow select-loop | slow-planning | localCheckpoint
table = spark.read.parquet(at("wide")).limit(100)
for n in range(600):
    table = table.selectExpr("c0 + 1 c0", *table.columns[1:]).where(f"c1 < {n + 50}")
len(table.columns)
# %% followed select-loop | localCheckpoint
table = spark.read.parquet(at("wide")).limit(100)
for n in range(600):
    table = table.selectExpr("c0 + 1 c0", *table.columns[1:]).where(f"c1 < {n + 50}")
    table = table.localCheckpoint() if n % 50 == 0 else table

# %% slow join-loop | slow-planning | join
table = spark.range(50).withColumnRenamed("id", "c0")
wide = spark.read.parquet(at("wide")).limit(1000)
for n in range(60):
    table = table.join(wide.groupBy("c0").agg(F.sum(F.col("c1") * n).alias(f"s{n}")), "c0", "left")
table.collect()
# %% fixed join-loop | one groupBy
sums = wide.groupBy("c0").agg(*[F.sum(F.col("c1") * n).alias(f"s{n}") for n in range(60)])
spark.range(50).withColumnRenamed("id", "c0").join(sums, "c0", "left").collect()

# %% slow reduced-unions | slow-planning | union
frames = [spark.createDataFrame([(n, f"item {n}")], "id int, name string") for n in range(150)]
reduce(lambda all, one: all.unionByName(one), frames).collect()
# %% fixed reduced-unions | createDataFrame
spark.createDataFrame([(n, f"item {n}") for n in range(150)], "id int, name string").collect()

# %% slow long-isin | slow-planning | isin
wanted = list(range(0, 1_000_000, 25))
clicks.where(F.col("user").isin(wanted)).count()
# %% fixed long-isin | join
keys = spark.createDataFrame([(n,) for n in wanted], "user long")
clicks.join(F.broadcast(keys), "user", "semi").count()

# %% slow map-of-literals | slow-planning | lit
rates = {product: product / 7 for product in range(6000)}
rate_of = F.create_map([F.lit(each) for pair in rates.items() for each in pair])
sample.limit(20_000).agg(F.sum(rate_of[F.col("product")])).collect()
# %% fixed map-of-literals | join
table = spark.createDataFrame(list(rates.items()), "product long, rate double")
sample.limit(20_000).join(table, "product").agg(F.sum("rate")).collect()

# %% slow write-loop | many-small-jobs | partitionBy
for n in range(25):
    clicks.where(f"id < 1000000 and country = 'c{n}'").write.parquet(at(f"out/c{n}"), "overwrite")
# %% fixed write-loop | partitionBy
chosen = clicks.where("id < 1000000").where(F.col("country").isin([f"c{n}" for n in range(25)]))
chosen.write.partitionBy("country").parquet(at("out"), "overwrite")

# %% slow lookup-loop | many-small-jobs | one query|join
users = spark.read.parquet(at("users"))
names = [users.where(F.col("uid") == uid).first().name for uid in range(0, 2_000_000, 25_000)]
# %% fixed lookup-loop | one query|join
names = users.where(F.col("uid").isin(list(range(0, 2_000_000, 25_000)))).collect()

# %% slow threaded-counts | many-small-jobs | one query
wide = spark.read.parquet(at("wide"))
with ThreadPoolExecutor(2) as pool:
    counts = list(pool.map(lambda n: wide.where(F.col(f"c{n % 50}") > n / 4).count(), range(150)))
# %% fixed threaded-counts | one query
wide.agg(*[F.count_if(F.col(f"c{n % 50}") > n / 4) for n in range(150)]).collect()

# %% slow local-iterator | slow-transfer | toPandas
total = sum(row.amount for row in clicks.where("id % 8 = 0").toLocalIterator())
# %% fixed local-iterator | Aggregate in Spark
total = clicks.where("id % 8 = 0").agg(F.sum("amount")).collect()

# %% slow pandas-to-spark | slow-transfer | arrow
spark.conf.set("spark.sql.execution.arrow.pyspark.enabled", "false")
spark.createDataFrame(pandas.DataFrame({"a": range(400_000), "b": 0.5, "c": "text"})).count()

# %% slow many-folders | slow-commit | partition
sample.limit(4000).withColumn("key", F.col("id") / 10 % 400).repartition("key").write.partitionBy(
    "key"
).parquet(f"slow://{at('out')}", mode="overwrite")
# %% fixed many-folders | fewer values
sample.limit(4000).withColumn("key", F.col("id") / 10 % 20).repartition("key").write.partitionBy(
    "key"
).parquet(f"slow://{at('out')}", mode="overwrite")

# %% slow sql-cast-filter | unpruned-scan | cast
compute(spark.sql("select * from by_day where cast(id as string) = '4711'"))
# %% fixed sql-cast-filter | column itself
compute(spark.sql("select * from by_day where id = 4711"))

# %% slow sql-registered-udf | python-udf | item_of
spark.udf.register("item_of", lambda url: url.rsplit("/", 1)[1].zfill(9), "string")
spark.sql("select max(item_of(url)) from clicks").collect()
# %% fixed sql-registered-udf | built-in
spark.sql("select max(lpad(substring_index(url, '/', -1), 9, '0')) from clicks").collect()

# %% slow rdd-map | python-udf | rdd
clicks.where("id % 4 = 0").rdd.map(lambda row: (row.country, row.amount)).reduceByKey(max).collect()
# %% fixed rdd-map | DataFrame
clicks.where("id % 4 = 0").groupBy("country").max("amount").collect()

# %% slow rdd-to-frame | python-udf | rdd
pairs = clicks.where("id % 4 = 0").rdd.map(lambda row: (row.country.upper(), row.amount))
pairs.toDF("country string, amount double").groupBy("country").max("amount").collect()
# %% fixed rdd-to-frame | DataFrame
clicks.where("id % 4 = 0").groupBy(F.upper("country")).max("amount").collect()


# %% slow rows-in-pandas | python-udf | taxed
def taxed(batches):
    for batch in batches:
        yield pandas.DataFrame({"gross": [row.amount * 1.2 for _, row in batch.iterrows()]})


sample.mapInPandas(taxed, "gross double").agg(F.sum("gross")).collect()
# %% fixed rows-in-pandas | built-in
sample.agg(F.sum(F.col("amount") * 1.2)).collect()

# %% healthy plain-join
users = spark.read.parquet(at("users"))
clicks.join(users, F.col("user") == F.col("uid")).groupBy("country").agg(F.max("name")).collect()

# %% healthy plain-sort
clicks.where("id % 2 = 0").orderBy("ts").write.parquet(at("out"), mode="overwrite")

# %% healthy word-count
spark.read.parquet(at("texts")).select(F.explode("words")).groupBy("col").count().collect()

# %% healthy summary-of-columns
clicks.select("amount", "product").summary().collect()

# %% healthy explode-then-filter
texts = spark.read.parquet(at("texts")).withColumn("words", F.flatten(F.array_repeat("words", 8)))
compute(texts.select("id", F.explode("words").alias("word")).where("word < 5"))

# %% slow too-large-to-cache | repeated-work | Parquet
hashed = clicks.select(F.md5(costly("url")).alias("key"), "*").repartition("key")
for columns in (["key", "url"], ["key", "id", "user", "ts"], hashed.columns):
    compute(hashed.select(columns))
# %% fixed too-large-to-cache | Parquet
hashed.write.parquet(at("kept"), mode="overwrite")
for columns in (["key", "url"], ["key", "id", "user", "ts"], hashed.columns):
    compute(spark.read.parquet(at("kept")).select(columns))
