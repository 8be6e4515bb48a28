"""What the kernel says of a cell's thread. Each cell goes on until its activity is told of."""

import os

import pytest
from real_kernel import WORKLOADS, RealKernel, spark_variables, until

from sparkwatch.companion.description.code import Place
from sparkwatch.companion.description.timeline import Activity, Timeline
from sparkwatch.companion.sampling.stacks import OWN_PYTHON

SET_UP = f"""{WORKLOADS}
import gc, threading, weakref
from pyspark.sql import functions as F
spark = start()
numbers = spark.range(50_000)
def repeat(gate, work):
    while not os.path.exists(f"{{GATES}}/{{gate}}"):
        work()
def in_thread(work):
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()"""


@pytest.fixture(scope="module")
def spark(java, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampling")
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    kernel.ok(SET_UP, "set-up")
    kernel.gates = folder
    yield kernel
    kernel.stop()


def sampled(kernel, cell_id):
    timeline = (kernel.run_of(cell_id) or {}).get("timeline") or {"samples": ""}
    return [timeline["activities"][ord(letter) - ord("0")] for letter in timeline["samples"]]


def test_starting_spark_is_start_up(spark):
    parts = [part for part, _, _ in sampled(spark, "set-up")]
    assert max(parts, key=parts.count) == "startup"


@pytest.mark.parametrize(
    ("gate", "work", "activity"),
    [
        ("plan", "numbers.withColumn('n', F.lit(1))", ["planning", "withColumn", ""]),
        ("collect", "numbers.collect()", ["transfer", "collect", "rows"]),
        ("iterate", "list(numbers.toLocalIterator())", ["transfer", "toLocalIterator", "rows"]),
        (
            "objects",
            "numbers.select(F.create_map('id', 'id')).toPandas()",
            ["transfer", "toPandas", "objects"],
        ),
        (
            "create",
            "spark.createDataFrame([(n,) for n in range(9000)], 'n long')",
            ["transfer", "createDataFrame", "rows"],
        ),
        (
            "thread",
            "in_thread(lambda: repeat('thread', lambda: numbers.union(numbers)))",
            ["planning", "union", ""],
        ),
    ],
)
def test_work_on_the_driver_is_told_of_while_the_cell_runs(spark, gate, work, activity):
    result = spark.begin(f"repeat({gate!r}, lambda: {work})", gate)
    until(lambda: activity in sampled(spark, gate))
    (spark.gates / gate).touch()
    assert (spark.finish(result).status, result.printed) == ("ok", "")


def test_a_function_that_pyspark_calls_back_is_the_users_own_python(spark):
    code = "numbers.count(); numbers.transform(lambda frame: wait_at('back') or frame);"
    result = spark.begin(code, "back")
    until(lambda: sampled(spark, "back")[-1:] == [["python", "", ""]])
    (spark.gates / "back").touch()
    spark.finish(result)
    assert [call for _, call, _ in sampled(spark, "back") if call == "transform"] == []


def test_sampling_keeps_nothing_of_the_users_alive(spark):
    code = """class Large:
    pass
def work():
    large = Large()
    numbers.count()
    return weakref.ref(large)
gc.disable(); kept = [work() for _ in range(5)]; numbers.count(); gc.enable()
print({each() for each in kept})"""
    assert spark.ok(code) == "{None}\n"


def test_a_timeline_of_a_week_is_small_and_keeps_its_proportions():
    planning = Activity("planning", "withColumn")
    timeline, week = Timeline(), 7 * 86_400_000
    for step in range(1, 1001):
        timeline = timeline.until(week * step // 1000, OWN_PYTHON if step <= 250 else planning)
    assert 200 <= len(timeline.samples) <= 400
    assert timeline.samples.count("0") / len(timeline.samples) == pytest.approx(0.25, abs=0.01)


def test_endless_kinds_of_call_stay_within_the_letters():
    timeline = Timeline()
    for number in range(1, 300):
        timeline = timeline.until(20 * number, Activity("planning", f"call{number}"))
    assert max(timeline.samples) <= "~"


def test_a_timeline_with_too_many_lines_forgets_the_rarest():
    timeline = Timeline().until(1000, OWN_PYTHON, Place(1, "cell"))
    for line in range(2, 200):
        timeline = timeline.until(1000 + 20 * line, OWN_PYTHON, Place(line, "cell"))
    places = [timeline.places[ord(letter) - ord("0")] for letter in timeline.place_samples]
    assert len(places) == len(timeline.samples)
    assert places[:50] == [Place(1, "cell")] * 50
    assert all(
        place in (None, Place(step - 49, "cell")) for step, place in enumerate(places) if step > 51
    )
    assert places[-1] == Place(199, "cell")
