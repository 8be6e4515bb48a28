"""Cells in many styles. `# <- join sort` says that the line makes those operators.

`rdd` marks the line of an RDD's stage, and `fails` the line of the cell's error. The marks are
model-labelled. A line of `---` begins another cell, and the last cell is the one that is examined.
"""

MODULE = """from pyspark.sql import functions as F


def with_country(orders, customers):
    known = customers.where("country != 'c3'")  # <- filter
    return orders.join(known, "customer_id")  # <- join
"""

#: Its lines are marked for every case.
PRELUDE = """import os, time
from pyspark.sql import Window, functions as F
at = lambda name: os.path.abspath(name)
spark.conf.set("spark.sql.shuffle.partitions", 2)
spark.range(2000, numPartitions=2).selectExpr("id", "id % 50 AS customer_id", "id % 7 AS product", "id / 10 AS amount", "concat('u', id) AS url").write.parquet(at("orders"))
spark.range(50).selectExpr("id AS customer_id", "concat('c', id % 5) AS country").write.parquet(at("customers"))
spark.range(50).selectExpr("id AS customer_id", "id % 3 AS tier").write.parquet(at("tiers"))
spark.range(7).selectExpr("id AS product_id", "concat('k', id % 2) AS category").write.csv(at("products"), header=True)
spark.range(7).selectExpr("id AS product", "id * 2 AS stock").write.saveAsTable("stocks")
orders = spark.read.parquet(at("orders"))  # <- scan
customers = spark.read.parquet(at("customers"))  # <- scan
tiers = spark.read.format("parquet").load(at("tiers"))  # <- scan
products = spark.read.csv(at("products") + "/*.csv", schema="product_id long, category string", header=True)  # <- scan
"""

CASES = {
    "plain": """joined = orders.join(customers, "customer_id")  # <- join
totals = joined.groupBy("country").sum("amount")  # <- aggregate
totals.show()""",
    "chain": """(
    orders
    .where(F.col("amount") > 3)  # <- filter
    .join(customers, on="customer_id", how="left")  # <- join
    .join(products, orders.product == products.product_id)  # <- join
    .groupBy(*["country", "category"])  # <- aggregate
    .agg(*[F.sum("amount"), F.max("id")])
    .orderBy("country", ascending=False)  # <- sort
    .write.parquet(at("out"), mode="overwrite")  # <- write
)""",
    "same-key": """first = orders.join(customers, "customer_id")  # <- join:customers
second = first.join(tiers.hint("merge"), "customer_id")  # <- join:tiers
second.collect();""",
    "earlier-cell": """
late = orders.withColumn("n", F.row_number().over(Window.partitionBy("customer_id").orderBy("id")))  # <- window
---


late.select("n").distinct().collect();  # <- aggregate""",
    "two-windows": """by_product = Window.partitionBy("product").orderBy("id")
a = orders.withColumn("before", F.lag("amount").over(Window.partitionBy("customer_id").orderBy("id")))  # <- window:lag
b = a.withColumn("place", F.rank().over(by_product))  # <- window:rank
b.toPandas();""",
    "function": """def spread(frame):
    days = F.explode(F.sequence(F.lit(0), "product"))
    return frame.withColumn("day", days)  # <- explode
---
wide = orders.transform(spread)
wide.repartition(3).select(F.sum("day")).first();  # <- repartition aggregate""",
    "module": """import etl
etl.with_country(orders, customers).count();  # <- aggregate""",
    "sql": """orders.createOrReplaceTempView("o")
spark.sql("CREATE OR REPLACE TEMP VIEW big AS SELECT * FROM o WHERE amount > 5")  # <- filter
customers.createOrReplaceTempView("c")
---
by_country = spark.sql(  # <- join aggregate
    "SELECT country, sum(amount) AS total FROM big JOIN c USING (customer_id) GROUP BY country"
)
by_country.sort("total").collect();  # <- sort""",
    "sql-command": """orders.createOrReplaceTempView("o")
x = 1
spark.sql("CREATE TABLE made%d USING parquet AS SELECT product, stock FROM o JOIN stocks USING (product)" % time.time_ns());  # <- join scan write""",
    "table": """stocks = spark.table("stocks")  # <- scan
rare = orders.join(stocks, "product")  # <- join
rare.coalesce(1).write.mode("overwrite").csv(at("out"))  # <- coalesce write""",
    "udfs": """@F.udf("string")
def tidy(url):
    return url.upper()
@F.pandas_udf("double")
def double(amount):
    return 2 * amount
tidied = orders.withColumn("t", tidy("url"))  # <- python:tidy
hashed = tidied.withColumn("h", F.sha2("t", 256))  # <- function
top = hashed.orderBy("h").limit(5)  # <- sort
top.select("h", double("amount")).collect();  # <- python:double""",
    "grouped-pandas": """groups = orders.select("product", "amount").groupBy("product")
centred = groups.applyInPandas(lambda rows: rows, "product long, amount double")  # <- python
centred.collect();""",
    "two-maps": """once = orders.select("id").mapInPandas(lambda rows: rows, "id long")  # <- python:(id#
twice = once.toDF("n").mapInPandas(lambda rows: rows, "n long")  # <- python:(n#
twice.collect();""",
    "caches": """raw = spark.read.parquet(at("orders")).cache()  # <- scan cache
clean = raw.where("amount > 1")  # <- filter
clean.persist()  # <- cache
clean.collect(); spark.catalog.clearCache()""",
    "distinct-counts": """groups = orders.groupBy("product")  # <- aggregate
counts = groups.agg(F.countDistinct("url"), F.countDistinct("customer_id"))  # <- expand
counts.collect();""",
    "two-actions": """orders.groupBy("product").count().collect()  # <- aggregate:product
orders.groupBy("customer_id").count().show()  # <- aggregate:customer_id""",
    "loop": """frame = orders
for step in range(3):
    frame = frame.join(tiers.withColumnRenamed("tier", f"tier{step}"), "customer_id")  # <- join
frame.collect();""",
    "one-name-again": """frame = orders.where("amount > 2")  # <- filter
frame = frame.join(customers, "customer_id")  # <- join
frame = frame.dropDuplicates(["country"])  # <- aggregate
frame.collect();""",
    "threads": """from concurrent.futures import ThreadPoolExecutor
def joined():
    return orders.join(customers, "customer_id").collect()  # <- join:customers
def tiered():
    return orders.join(tiers, "customer_id").collect()  # <- join:tiers
with ThreadPoolExecutor() as pool:
    [each.result() for each in (pool.submit(joined), pool.submit(tiered))]""",
    "timed": """%%time

joined = orders.join(customers, "customer_id")  # <- join
joined.collect();""",
    "captured": """%%capture
x = 1
joined = orders.join(customers, "customer_id")  # <- join
joined.collect();""",
    "line-magic": """!echo one \\
    two
joined = orders.join(customers, "customer_id")  # <- join
%time rows = joined.groupBy("country").count().collect()  # <- aggregate""",
    "pandas-on-spark": """import pyspark.pandas as ps
spark.conf.set("spark.sql.ansi.enabled", False)
ps.set_option("compute.default_index_type", "distributed")
left = ps.read_parquet(at("orders"))  # <- scan
right = customers.pandas_api()
merged = left.merge(right, on="customer_id")  # <- join
merged["h"] = merged["url"].spark.transform(lambda url: F.sha2(url, 256))  # <- function
so_far = merged.set_index("h")[["amount"]].cumsum()  # <- window
kept = so_far[so_far["amount"] > 1]  # <- filter
totals = kept.reset_index().groupby("h")["amount"].sum()  # <- aggregate
totals.to_pandas();""",
    "rdd": """words = spark.sparkContext.parallelize(range(100), 2)
pairs = words.map(lambda n: (n % 3, n))  # <- rdd
sums = pairs.reduceByKey(lambda a, b: a + b)  # <- rdd
sums.collect();""",
    "failing-udf": """@F.udf("double")
def inverse(n):
    time.sleep(0 if n else 1)
    return 1 / n  # <- fails
---
inverses = orders.select(inverse("product"))  # <- python
inverses.collect()""",
    "failing-analysis": """fine = orders.select("id")
wrong = fine.select("no_such_column").collect()  # <- fails
print(wrong)""",
}

#: What each way to Spark cannot run, or does not reach.
LEFT_OUT = {
    "connect": ("rdd",),
    "livy": (
        *("function", "module", "threads", "timed", "captured", "line-magic", "pandas-on-spark"),
        *("rdd", "failing-udf", "failing-analysis"),
    ),
}
