"""Noting the user's lines, counting keys, and a running query's metrics, on real Spark.

test/unit/lines.test.ts matches recorded steps to their plans.
"""

import os

import httpx
import pytest
from real_kernel import WORKLOADS, RealKernel, spark_variables, until

from sparkwatch.gateway.spark_pages import metrics_in

SET_UP = """import gc, threading, weakref
from pyspark.sql import SparkSession, Window, functions as F
spark = SparkSession.builder.{}("local[2]").config("spark.sql.shuffle.partitions", 2).getOrCreate()
# Of 1,000 visits, 600 have no user, 200 have the same one, and each of the others has its own.
visits = spark.range(1000).selectExpr(
    "id", "CASE WHEN id < 600 THEN NULL WHEN id < 800 THEN '<b>' ELSE string(id) END AS user")
users = spark.range(1000).selectExpr("if(id < 3, '<b>', string(id)) AS user", "id AS age")"""


@pytest.fixture(scope="module", params=["master", "remote"])
def kernel(java, tmp_path_factory, request):
    folder = tmp_path_factory.mktemp("lines")
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    kernel.ok(f"{WORKLOADS}\n{SET_UP.format(request.param)}", "set-up")
    kernel.gates, kernel.is_classic = folder, request.param == "master"
    yield kernel
    kernel.stop()


def run_slowly(kernel, frame, name):
    """Runs a DataFrame until the kernel has described it, and returns the cell, still running."""
    hold = f"F.udf(lambda n: bool(wait_at({name!r})), 'boolean', useArrow=False)"
    held = f"spark.range(1, numPartitions=1).select({hold}('id').alias('held'))"
    result = kernel.begin(f"({frame}).crossJoin({held}).collect();", name)
    until(lambda: "lambda" in str((kernel.run_of(name) or {}).get("code")))
    return result


def finish(kernel, result, name):
    (kernel.gates / name).touch()
    assert (kernel.finish(result).status, result.printed) == ("ok", "")


def ask(kernel, action, **request):
    url = f"{kernel.description['control_url']}/keys-{action}"
    reply = httpx.post(url, json={"session": kernel.session["id"], **request}, timeout=60)
    return reply.json() if reply.content else {}


def question_of(kernel, name, operator, positions, keeps_nulls=True):
    return {
        "runId": kernel.run_of(name)["id"],
        "action": 0,
        "operator": operator,
        "earlierJoins": 0,
        "sides": [{"position": each, "keys": ["user#1"]} for each in positions],
        "keepsNulls": keeps_nulls,
        "fraction": 1,
    }


def count(kernel, question):
    assert ask(kernel, "preview", question=question) == {"sources": [""] * len(question["sides"])}
    count_id = ask(kernel, "start", question=question)["id"]
    counts = until(lambda: ask(kernel, "wait", id=count_id))["counts"]
    return counts["total"], [(*key["values"], key["weight"]) for key in counts["keys"][:2]]


@pytest.mark.parametrize(
    ("name", "frame", "operator"),
    [
        ("join", "visits.join(users, 'user', 'left')", "join"),
        ("group", "visits.groupBy('user').agg(F.collect_list('id'))", "aggregate"),
        ("window", "visits.select(F.sum('id').over(Window.partitionBy('user')))", "window"),
    ],
)
def test_keys_are_counted_with_their_nulls_while_the_cell_runs(kernel, name, frame, operator):
    result = run_slowly(kernel, frame, name)
    question = question_of(kernel, name, operator, [0])
    assert count(kernel, question) == (1000, [(None, 600), ("<b>", 200)])
    assert kernel.run_of(name)["ended_at"] is None
    finish(kernel, result, name)
    assert "<b>" not in str(kernel.description)


def test_the_keys_of_a_join_weigh_the_rows_that_it_makes(kernel):
    finish(kernel, run_slowly(kernel, "visits.join(users, 'user')", "made"), "made")
    total, [heaviest, _] = count(kernel, question_of(kernel, "made", "join", [0, 1], False))
    assert total == int(kernel.ok("print(visits.join(users, 'user').count())"))
    assert heaviest == ("<b>", 600)


def test_a_count_can_be_cancelled_and_its_jobs_belong_to_no_cell(kernel):
    stuck = "F.udf(lambda n: not wait_at('stuck'), 'boolean', useArrow=False)"
    frame = f"visits.coalesce(1).where({stuck}('id')).join(users, 'user', 'left')"
    (kernel.gates / "stuck").touch()
    finish(kernel, run_slowly(kernel, frame, "cancel"), "cancel")
    (kernel.gates / "stuck").unlink()
    count_id = ask(kernel, "start", question=question_of(kernel, "cancel", "join", [0]))["id"]
    [job] = until(lambda: spark_api(kernel, "jobs?status=running"))
    ours = [tag.rpartition("_")[2] for tag in job["jobTags"] if "sparkwatch-" in tag]
    assert ours == ["sparkwatch-own"]
    ask(kernel, "cancel", id=count_id)
    until(lambda: spark_api(kernel, f"jobs/{job['jobId']}")["status"] == "FAILED")
    assert ask(kernel, "wait", id=count_id) == {"refusal": "The count was cancelled."}
    assert kernel.ok("pass") == ""


def test_a_step_that_is_out_of_reach_is_refused_with_the_reason(kernel):
    question = question_of(kernel, "set-up", "join", [0])
    assert "out of reach" in ask(kernel, "preview", question=question)["refusal"]
    assert "Reload" in ask(kernel, "start", question={"sides": 1})["refusal"]


def test_no_dataframe_is_kept_alive(kernel):
    kernel.ok("left = visits.where('id > 1'); joined = left.join(users, 'user').cache()")
    finish(kernel, run_slowly(kernel, "joined.groupBy('user').count()", "alive"), "alive")
    freeing = "refs = [weakref.ref(left), weakref.ref(joined.unpersist())]; del left, joined"
    assert (
        kernel.ok(f"{freeing}\ngc.collect(); print([each() for each in refs])") == "[None, None]\n"
    )


def test_a_step_does_not_travel_with_a_pickled_dataframe(kernel):
    holder = "visits._sparkwatch_step" if kernel.is_classic else "visits"
    pickled = kernel.ok(f"from pyspark import cloudpickle; print(cloudpickle.dumps({holder}))")
    assert "sparkwatch." not in pickled


@pytest.mark.parametrize(
    "code", ["visits.select('nope').collect()", "type(visits)()", "visits.join(1, 2, 3, 4)"]
)
def test_a_traceback_has_no_frame_of_ours(kernel, code):
    listing = "print([each.filename for each in traceback.extract_tb(error.__traceback__)])"
    files = kernel.ok(f"import traceback\ntry:\n  {code}\nexcept Exception as error:\n  {listing}")
    assert "ipykernel_" in files
    assert "/companion/" not in files


def test_a_cell_with_a_doubtful_escape_is_warned_of_no_more_than_python_does(kernel):
    kernel.ok("import warnings; warnings.simplefilter('always')")
    printed = kernel.ok("visits.where(F.col('user').rlike('\\d')).count();")
    kernel.ok("warnings.resetwarnings(); warnings.simplefilter('ignore')")
    assert "<unknown>" not in printed


def spark_api(kernel, path):
    session = until(lambda: kernel.session["api_url"] and kernel.session)
    url = f"{session['api_url']}/api/v1/applications/{session['app_id']}/{path}"
    return httpx.get(url, timeout=60, trust_env=False).json()


def test_the_metrics_on_a_querys_page_are_those_of_the_api(kernel):
    kernel.ok("visits.join(users, 'user').groupBy('age').count().collect();")
    query_id = spark_api(kernel, "sql?details=false&length=1000")[-1]["id"]

    def by_node(nodes):
        return {
            (node["nodeId"], node["nodeName"].strip(), metric["name"]): metric["value"]
            for node in nodes
            for metric in node["metrics"]
        }

    expected = until(lambda: by_node(spark_api(kernel, f"sql/{query_id}")["nodes"]))
    page = httpx.get(f"{kernel.session['api_url']}/SQL/execution/?id={query_id}", trust_env=False)
    assert by_node(metrics_in(page.text)) == expected
