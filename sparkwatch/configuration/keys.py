"""The keys that a body may have.

Spark takes any `spark.*` key, so only the commonly used keys are listed here. A listed key is
completed, its value is checked, and a key that differs from it by one typo is refused. A test
checks the list against the settings that Spark itself registers.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

#: The form of a value. A "heap" is a size that needs a unit, "mebibytes" is a size whose default
#: unit is MiB, a "count" is at least 1, and a "whole" number is at least 0.
Kind = Literal[
    "heap",
    "mebibytes",
    "bytes",
    "count",
    "whole",
    "integer",
    "number",
    "boolean",
    "time",
    "text",
    "paths",
]


class Field(NamedTuple):
    kind: Kind
    #: Spark's name for the same setting.
    spark_key: str | None = None
    #: The first release of Livy that has it.
    since: tuple[int, int] = (0, 0)


#: The top level of a body, apart from `conf`. These are the fields of Livy's `POST /sessions`.
FIELDS: dict[str, Field] = {
    "driverMemory": Field("heap", "spark.driver.memory"),
    "driverCores": Field("count", "spark.driver.cores"),
    "executorMemory": Field("heap", "spark.executor.memory"),
    "executorCores": Field("count", "spark.executor.cores"),
    "numExecutors": Field("whole", "spark.executor.instances"),
    "jars": Field("paths", "spark.jars"),
    "pyFiles": Field("paths", "spark.submit.pyFiles"),
    "files": Field("paths", "spark.files"),
    "archives": Field("paths", "spark.archives"),
    "name": Field("text", "spark.app.name"),
    "queue": Field("text", "spark.yarn.queue"),
    "kind": Field("text"),
    "proxyUser": Field("text"),
    "heartbeatTimeoutInSecond": Field("whole"),
    "ttl": Field("time", since=(0, 8)),
    "idleTimeout": Field("time", since=(0, 9)),
}

SESSION_KINDS = ("pyspark", "python", "spark", "scala", "sparkr", "r", "sql", "shared")

#: Top-level objects of text that only Synapse or Fabric takes, each with an example.
SERVICE_FIELDS = {"tags": '{"team": "sales"}', "environment": '{"id": "the environment\'s GUID"}'}

#: Fields that Fabric's own notebooks take, and that no Livy endpoint does. Each has what to do.
FABRIC_FIELDS = {
    "defaultLakehouse": "",
    "mountPoints": "",
    "sessionTimeoutInSeconds": "",
    "useStarterPool": "",
    "useWorkspacePool": "",
    "vCores": "It sizes a Python notebook. For Spark, set driverCores and executorCores.",
}

_BY_KIND: dict[Kind, str] = {
    "heap": "driver.memory executor.memory",
    "mebibytes": """
        driver.memoryOverhead driver.minMemoryOverhead executor.memoryOverhead
        executor.minMemoryOverhead executor.pyspark.memory yarn.am.memory yarn.am.memoryOverhead
        yarn.driver.memoryOverhead yarn.executor.memoryOverhead
    """,
    "bytes": """
        broadcast.blockSize driver.maxResultSize files.maxPartitionBytes kryoserializer.buffer
        kryoserializer.buffer.max memory.offHeap.size reducer.maxSizeInFlight shuffle.file.buffer
        sql.adaptive.advisoryPartitionSizeInBytes sql.adaptive.autoBroadcastJoinThreshold
        sql.adaptive.coalescePartitions.minPartitionSize
        sql.adaptive.skewJoin.skewedPartitionThresholdInBytes sql.autoBroadcastJoinThreshold
        sql.files.maxPartitionBytes sql.files.openCostInBytes
    """,
    "count": """
        cores.max default.parallelism driver.cores dynamicAllocation.maxExecutors executor.cores
        rpc.message.maxSize sql.adaptive.coalescePartitions.initialPartitionNum
        sql.files.minPartitionNum sql.shuffle.partitions task.maxFailures yarn.am.cores
        yarn.maxAppAttempts
    """,
    "integer": """
        driver.port dynamicAllocation.initialExecutors dynamicAllocation.minExecutors
        executor.instances port.maxRetries shuffle.io.maxRetries sql.debug.maxToStringFields
        sql.execution.arrow.maxRecordsPerBatch sql.files.maxRecordsPerFile ui.port ui.retainedJobs
        ui.retainedStages ui.retainedTasks
    """,
    "number": """
        driver.memoryOverheadFactor dynamicAllocation.executorAllocationRatio
        executor.memoryOverheadFactor memory.fraction memory.storageFraction
        speculation.multiplier speculation.quantile sql.adaptive.skewJoin.skewedPartitionFactor
        task.cpus
    """,
    "boolean": """
        authenticate driver.userClassPathFirst dynamicAllocation.enabled
        dynamicAllocation.shuffleTracking.enabled eventLog.compress eventLog.enabled
        executor.userClassPathFirst memory.offHeap.enabled python.worker.reuse rdd.compress
        shuffle.compress shuffle.service.enabled speculation
        sql.adaptive.coalescePartitions.enabled sql.adaptive.enabled
        sql.adaptive.forceOptimizeSkewedJoin sql.adaptive.skewJoin.enabled sql.ansi.enabled
        sql.caseSensitive sql.cbo.enabled sql.execution.arrow.pyspark.enabled
        sql.files.ignoreCorruptFiles sql.files.ignoreMissingFiles sql.parquet.mergeSchema
        sql.repl.eagerEval.enabled ui.enabled ui.showConsoleProgress
    """,
    "time": """
        dynamicAllocation.cachedExecutorIdleTimeout dynamicAllocation.executorIdleTimeout
        executor.heartbeatInterval locality.wait network.timeout rpc.askTimeout
        sql.broadcastTimeout
    """,
    "text": """
        app.name archives driver.bindAddress driver.extraClassPath driver.extraJavaOptions
        driver.host eventLog.dir executor.extraClassPath executor.extraJavaOptions files
        io.compression.codec jars jars.excludes jars.packages jars.repositories
        kubernetes.container.image kubernetes.namespace local.dir log.level master pyspark.python
        scheduler.mode serializer sql.catalogImplementation sql.extensions
        sql.parquet.compression.codec sql.session.timeZone sql.sources.partitionOverwriteMode
        sql.warehouse.dir submit.deployMode submit.pyFiles yarn.dist.archives yarn.dist.files
        yarn.queue yarn.tags
    """,
}

SPARK_KEYS: dict[str, Kind] = {
    f"spark.{name}": kind for kind, names in _BY_KIND.items() for name in names.split()
}

_UNIFIED = "Use spark.memory.fraction and spark.memory.storageFraction."

#: Keys and prefixes that Spark has dropped: the release, and what to do instead.
REMOVED: dict[str, tuple[tuple[int, int], str]] = {
    "spark.storage.memoryFraction": ((1, 6), _UNIFIED),
    "spark.storage.unrollFraction": ((1, 6), _UNIFIED),
    "spark.shuffle.memoryFraction": ((1, 6), _UNIFIED),
    "spark.memory.useLegacyMode": ((3, 0), _UNIFIED),
    "spark.shuffle.consolidateFiles": ((1, 6), ""),
    "spark.sql.tungsten.enabled": ((1, 6), ""),
    "spark.executor.port": ((2, 0), ""),
    "spark.sql.adaptive.minNumPostShufflePartitions": (
        (3, 0),
        "Use spark.sql.adaptive.coalescePartitions.minPartitionSize.",
    ),
    "spark.sql.legacy.allowCreatingManagedTableUsingNonemptyLocation": ((3, 0), ""),
    "spark.sql.hive.verifyPartitionPath": ((4, 0), "Use spark.files.ignoreMissingFiles."),
    "spark.mesos.": ((4, 0), ""),
}

#: Keys and prefixes that an older Spark behind Livy does not have yet.
ADDED: dict[str, tuple[int, int]] = {
    "spark.dynamicAllocation.shuffleTracking.enabled": (3, 0),
    "spark.sql.adaptive.advisoryPartitionSizeInBytes": (3, 0),
    "spark.sql.adaptive.coalescePartitions.enabled": (3, 0),
    "spark.sql.adaptive.coalescePartitions.initialPartitionNum": (3, 0),
    "spark.sql.adaptive.skewJoin.": (3, 0),
    "spark.sql.execution.arrow.pyspark.enabled": (3, 0),
    "spark.sql.files.minPartitionNum": (3, 1),
    "spark.sql.adaptive.autoBroadcastJoinThreshold": (3, 2),
    "spark.sql.adaptive.coalescePartitions.minPartitionSize": (3, 2),
    "spark.sql.adaptive.forceOptimizeSkewedJoin": (3, 3),
    "spark.driver.memoryOverheadFactor": (3, 3),
    "spark.executor.memoryOverheadFactor": (3, 3),
    "spark.log.level": (3, 5),
    "spark.driver.minMemoryOverhead": (4, 0),
    "spark.executor.minMemoryOverhead": (4, 0),
}
