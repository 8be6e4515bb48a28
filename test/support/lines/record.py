"""Runs the marked cells on real Spark, and records what the kernel and Spark said of them.

test/recordings/README.md says how to run this.
"""

import argparse
import json
import tempfile
from pathlib import Path

import pyspark
from failures.cases import START
from failures.record import RECORDINGS, event_log_settings, new_notebook, write_recording
from lines.cases import CASES, LEFT_OUT, MODULE, PRELUDE
from real_kernel import until

#: The kernel asks for the text of a run's columns only if the run is slow.
SLOW = "\ntime.sleep(1)"


def record_all(way, logs):
    with new_notebook(way, logs) as notebook:
        kernel, sources, runs = notebook.kernel, {"etl.py": MODULE}, {}

        def run(code, cell_id):
            sources[cell_id] = f"%%spark\n{code}" if way == "livy" else code
            result = notebook.run(code, cell_id)
            assert result.status == "ok" or "<- fails" in str(sources), result.traceback
            print(cell_id, result.status, flush=True)  # noqa: T201

        base = {"classic": {"spark.master": "local[2]"}, "livy": event_log_settings(logs)}
        kernel.ok(f"%%configure -f\n{json.dumps({'conf': base.get(way, {})})}")
        if way != "livy":
            notebook.ok(START.format(".remote('local[2]')" if way == "connect" else ""))
        kernel.ok(f"open('etl.py', 'w').write({MODULE!r})")
        run(PRELUDE, "prelude")
        for name, case in CASES.items():
            for pace, ending in (
                () if name in LEFT_OUT.get(way, ()) else (("slow", SLOW), ("quick", ""))
            ):
                *earlier, last = case.split("\n---\n")
                for place, code in enumerate(earlier):
                    run(code, f"{name}-{pace}-{place}")
                cell_id = f"{name}-{pace}"
                run(last + ending, cell_id)
                if pace == "slow" and "fails" not in case:
                    until(lambda: is_described(kernel.run_of(cell_id)))  # noqa: B023
                runs[cell_id] = kernel.run_of(cell_id)
        session = kernel.session
        notebook.ok("spark.range(1).count()")  # Spark writes its log out at the end of a job.
    cases = {name: {"run": run, "sessions": [session]} for name, run in runs.items()}
    return {"cases": cases, "sources": sources}


def is_described(run):
    return run["code"] and not any(words.endswith("?") for _, _, words, _, _ in run["code"][0])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("way", choices=["classic", "connect", "livy"])
    way = parser.parse_args().way
    release = ".".join(pyspark.__version__.split(".")[:2])
    with tempfile.TemporaryDirectory() as logs:
        recording = record_all(way, logs)
        recording["logs"] = {each.stem: each.read_text() for each in Path(logs).glob("[!.]*")}
    write_recording(RECORDINGS.with_name("lines") / f"{way}-{release}.json.br", recording)


if __name__ == "__main__":
    main()
