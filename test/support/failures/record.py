"""Runs the failing cells on real Spark, follows each remedy, and records what happened.

test/recordings/README.md says how to run this.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyspark
from failures.cases import CASES, PRELUDE, START, STARTS
from livy_server import livy_server
from real_kernel import SPARK_CONF, SUPPORT, RealKernel, spark_variables

RECORDINGS = SUPPORT.parent / "recordings/failures"
#: The kernel gets a file system of 2 MB that nothing else sees.
WITH_SMALL_DISK = [
    *("unshare", "--mount", "--map-root-user", "sh", "-c"),
    'mkdir small-disk && mount -t tmpfs -o size=2m tmpfs small-disk && exec "$@"',
    *("sh", sys.executable, "-m", "ipykernel"),
]


class Notebook:
    """A kernel that reaches Spark in one of the three ways."""

    def __init__(self, kernel, way):
        self.kernel, self.way = kernel, way

    def run(self, code, cell_id="other"):
        return self.kernel.run(f"%%spark\n{code}" if self.way == "livy" else code, cell_id)

    def ok(self, code):
        result = self.run(code)
        assert result.status == "ok", result.printed + result.traceback

    def start(self, conf):
        self.kernel.ok(f"%%configure -f\n{json.dumps({'conf': conf})}")
        if self.way != "livy":
            self.ok(START.format(".remote('local[2]')" if self.way == "connect" else ""))
        self.ok(PRELUDE)

    def set(self, settings):
        self.ok("\n".join(f"spark.conf.set({k!r}, {v!r})" for k, v in settings.items()) or "pass")


def event_log_settings(logs):
    return {
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": str(logs),
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
    }


@contextmanager
def new_notebook(way, logs, argv=None, starts_quickly=True):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        # Spark's own logging and garbage collector, as a user has them.
        usual = (SPARK_CONF / "spark-defaults.conf").read_text().splitlines()
        lines = [line for line in usual if starts_quickly and "extraJavaOptions" not in line]
        lines += [f"{key} {value}" for key, value in event_log_settings(logs).items()]
        (folder / "spark-defaults.conf").write_text("\n".join(lines))
        environment = {**os.environ, **spark_variables(folder), "SPARK_CONF_DIR": str(folder)}
        url = stack.enter_context(livy_server(folder)) if way == "livy" else None
        kernel = RealKernel(folder, environment, argv)
        stack.callback(kernel.stop)
        if url:
            kernel.ok(f"%sparkwatch connect {url}")
        yield Notebook(kernel, way)


def record(notebook, name, case, conf=None):
    if case.before:
        notebook.ok(case.before)
    if case.sql:
        notebook.set(case.sql)
    result = notebook.run(case.code, name)
    if conf is not None:
        notebook.kernel.ok("import time; time.sleep(2)")  # A dying JVM is given time to exit.
    run = notebook.kernel.run_of(name)
    used = [use["session_id"] for use in run["uses"]] if run else []
    sessions = [each for each in notebook.kernel.description["sessions"] if each["id"] in used]
    entry = {"run": run, "sessions": sessions, "applied": case.apply, "mended": None}
    if case.apply and conf is not None:
        notebook.start(conf | case.apply)
    elif case.apply:
        notebook.set(case.apply)
    if result.status != "ok" and (case.mend or case.apply):
        mended = notebook.run(case.code.replace(*case.mend) if case.mend else case.code)
        entry["mended"] = mended.status
        if mended.status != "ok":
            print(mended.traceback[-1500:])  # noqa: T201
    if conf is None and (changed := case.sql | case.apply):
        notebook.ok("\n".join(f"spark.conf.unset({key!r})" for key in changed))
    print(f"{name}: {result.status}, then {entry['mended']}", flush=True)  # noqa: T201
    return entry


def record_all(way, pattern, logs):
    """Yields each case's name and its recording."""
    chosen = {
        name: case
        for name, case in CASES.items()
        if re.search(pattern, name) and not (case.is_classic and way == "connect")
    }
    base = {"classic": {"spark.master": "local[2]"}, "livy": event_log_settings(logs)}.get(way, {})
    if shared := {name: case for name, case in chosen.items() if case.session is None}:
        with new_notebook(way, logs) as notebook:
            notebook.start(base)
            for name, case in shared.items():
                yield name, record(notebook, name, case)
    if way != "classic":
        return
    for name, case in chosen.items():
        if case.session is not None:
            argv = WITH_SMALL_DISK if "spark.local.dir" in case.session else None
            with new_notebook(way, logs, argv) as notebook:
                notebook.start(base | case.session)
                yield name, record(notebook, name, case, base | case.session)
    for name, case in STARTS.items():
        if re.search(pattern, name):
            with new_notebook(way, logs, starts_quickly=False) as notebook:
                yield name, record(notebook, name, case)


def brotli(direction, data):
    """Node has Brotli built in, and Python has not."""
    script = f"process.stdout.write(zlib.brotli{direction}Sync(fs.readFileSync(0)))"
    return subprocess.run(
        ["node", "-e", script], input=data, capture_output=True, check=True
    ).stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("way", choices=["classic", "connect", "livy"])
    parser.add_argument("pattern", nargs="?", default="", help="records only the matching cases")
    options = parser.parse_args()
    release = ".".join(pyspark.__version__.split(".")[:2])
    file = RECORDINGS / f"{options.way}-{release}.json.br"
    kept = {"cases": {}, "logs": {}}
    if file.exists():
        kept = json.loads(brotli("Decompress", file.read_bytes()))
    with tempfile.TemporaryDirectory() as logs:
        try:
            for name, entry in record_all(options.way, options.pattern, logs):
                kept["cases"][name] = entry
        finally:
            kept["logs"] |= {each.stem: each.read_text() for each in Path(logs).glob("[!.]*")}
            save(file, kept)


def save(file, recording):
    cases = {name: each for name, each in recording["cases"].items() if name in CASES | STARTS}
    used = {session["app_id"] for each in cases.values() for session in each["sessions"]}
    logs = {app: log for app, log in recording["logs"].items() if app in used}
    write_recording(file, {"cases": cases, "logs": logs})


def write_recording(file, recording):
    """Leaves out what tells of this machine."""
    logs = {app: without_environment(log) for app, log in recording["logs"].items()}
    text = json.dumps(recording | {"logs": logs})
    places = [os.environ.get(name) for name in ("OLD_JAVA", "OTHER_SPARK", "OTHER_PYTHON")]
    places += [sys.prefix, sys.base_prefix, str(SUPPORT.parents[1]), str(Path.home())]
    for place in filter(None, places):
        text = text.replace(place + "/", "/opt/") if place != "/usr" else text
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(brotli("Compress", text.encode()))


def without_environment(log):
    """The log with only Spark's own properties, since the others describe the machine."""
    lines = log.splitlines()
    for place, line in enumerate(lines):
        if line.startswith('{"Event":"SparkListenerEnvironmentUpdate"'):
            event = json.loads(line)
            kept = {key: event[key] for key in ("Event", "Spark Properties")}
            lines[place] = json.dumps(kept, separators=(",", ":"))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    main()
