"""Times 10,000 empty tasks in one JVM, with the emitter working and held in turn.

Usage: `emitted_job.py FOLDER`.
"""

import json
import os
import sys
import time

import psutil
from pyspark.sql import SparkSession

from sparkwatch.companion.description.session import Session
from sparkwatch.companion.emitter.emitter import Emitter
from sparkwatch.companion.emitter.jvm_settings import settings_for
from sparkwatch.companion.emitter.process import check
from sparkwatch.companion.pyspark.installation import conf_folder

folder = os.environ["JUPYTER_DATA_DIR"] = sys.argv[1]
keys = {
    "spark.synapse.diagnostic.emitters": "Out",
    "spark.synapse.diagnostic.emitter.Out.type": "File",
    "spark.synapse.diagnostic.emitter.Out.uri": f"{folder}/out",
}
emitter = Emitter(keys, {})
categories, _ = check(keys)
settings = settings_for(
    emitter.folder.path, keys, categories, is_jvm_ours=True, conf_folder=conf_folder()
)
spark = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
session = Session("classic", state="running", app_id=spark.sparkContext.applicationId)
emitter.follow(session, settings=settings)
[process] = [each for each in psutil.Process().children() if "emit" in each.cmdline()]


def job_ms(side: str) -> float:
    if side == "without":
        process.suspend()
    began = time.perf_counter()
    spark.sparkContext._jsc.sc().range(0, 10_000, 1, 10_000).count()
    took = time.perf_counter() - began
    process.resume()
    while process.cpu_percent(2) > 5:  # What it has still to send must not fall to the next job.
        pass
    return 1000 * took


job_ms("with")
times: dict[str, list[float]] = {"with": [], "without": []}
for side in ("with", "without", "without", "with") * 2:
    times[side].append(job_ms(side))
spark.stop()
session.state = "stopped"
while not emitter.status()["isDone"]:
    time.sleep(0.2)
sys.stdout.write(json.dumps(times))
