"""Our advice for the common cells, followed word for word. For an empty cell, the twin does so."""

# %% followed duplicate-keys | dropDuplicates\(\["product"\]\) on prices
# %% followed explode | Aggregate before the explode
# %% followed count-distinct | approx_count_distinct
# %% followed global-window | partitionBy
# %% followed coalesce | repartition\(1\) in place of coalesce\(1\)
# %% followed gzip | 4 files
# %% followed jdbc | numPartitions=4
# %% followed null-keys | uid is not null
# %% followed with-column-loop | withColumns
table = clicks.limit(2000).withColumns(
    {f"p{i}": F.when(F.col("product") % 600 == i, 1).otherwise(0) for i in range(600)}
)
table.write.parquet(at("out"), mode="overwrite")

# %% followed action-loop | one agg
# %% followed python-udf | built-in
# %% followed sorted-write | sortWithinPartitions\("key"\)
# %% followed cached-once | Remove the cache
# %% followed no-pruning | condition on day
days = spark.read.parquet(at("by_day")).where(F.col("day") == 17)
one_day = days.where(F.from_unixtime("ts", "yyyy-MM-dd") == "2023-12-01")
one_day.write.parquet(at("out"), mode="overwrite")

# %% followed recomputed | select\(\) the columns that they need and call cache\(\)
last = clicks.withColumn("n", F.row_number().over(newest)).where("n = 1")
last = last.select("country", "amount", "product").cache()
last.count()
last.groupBy("country").count().collect()
last.agg(F.mean("amount")).collect()
last.agg(F.max("product")).collect()
