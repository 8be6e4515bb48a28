"""The monitor as an output for Spark Connect, for Livy, and in other kernels than the newest."""

import json
import site
import subprocess
from pathlib import Path

import pytest
from front_end import FrontEnd
from livy_server import livy_server
from real_kernel import SPARKMAGIC_PYTHON, SUPPORT, WORKLOADS

COLAB_PYTHON = SUPPORT.parents[1] / ".cache/colab/bin/python"

pytestmark = pytest.mark.spark


@pytest.fixture(scope="module")
def livy(java, tmp_path_factory):
    with livy_server(tmp_path_factory.mktemp("livy")) as url:
        yield url


def follows_and_cancels(front, folder, cell_that_waits_at):
    """The code must hold four tasks at a gate, after one has ended."""
    cell = front.begin(cell_that_waits_at("open"))
    front.read_until(lambda: "1/4 tasks" in cell.text)
    (folder / "open").touch()
    front.finish(cell)
    front.read_until(lambda: cell.summary)
    assert (cell.error, cell.summary["state"], cell.summary["tasks"]) == (None, "succeeded", 4)

    cell = front.begin(cell_that_waits_at("shut"))
    front.read_until(lambda: "1/4 tasks" in cell.text)
    front.kernel.manager.interrupt_kernel()
    front.finish(cell)
    front.read_until(lambda: cell.summary)
    assert cell.summary["state"] == "cancelled"


def workloads_with_gates_in(folder):
    return f"__import__('os').environ['SPARKWATCH_TEST_GATES'] = {str(folder)!r}\n{WORKLOADS}"


def test_spark_connect(start_kernel, tmp_path):
    front = FrontEnd(start_kernel())
    starting = front.ok(
        f"{WORKLOADS}\nfrom pyspark.sql import SparkSession\n"
        "spark = SparkSession.builder.remote('local[2]').getOrCreate()"
    )
    assert starting.text == ""
    follows_and_cancels(front, tmp_path, lambda gate: f"held_frame(spark, {gate!r}, free=1)")


def test_livy_through_our_own_magic(start_kernel, livy, tmp_path):
    front = FrontEnd(start_kernel())
    front.ok(f"%sparkwatch connect {livy}")
    front.ok(f"%%spark\n{workloads_with_gates_in(tmp_path)}")
    follows_and_cancels(front, tmp_path, lambda gate: f"%%spark\nheld({gate!r}, free=1)")


def test_sparkmagics_kernel_after_load_ext(start_kernel, livy, tmp_path):
    settings = {
        "kernel_python_credentials": {"url": livy, "username": "", "password": "", "auth": "None"},
        "custom_headers": {"X-Requested-By": "test"},
        "livy_session_startup_timeout_seconds": 180,
        "heartbeat_refresh_seconds": 1,
    }
    (tmp_path / "config.json").write_text(json.dumps(settings))
    argv = [SPARKMAGIC_PYTHON, "-m", "sparkmagic.kernels.pysparkkernel.pysparkkernel"]
    front = FrontEnd(start_kernel(argv, JUPYTER_DATA_DIR=str(tmp_path)), "nbclassic")
    # That environment lacks the package, so this one's packages are put behind its own.
    front.ok(f"%%local\n__import__('site').addsitedir({site.getsitepackages()[0]!r})")
    front.ok("%load_ext sparkwatch")
    front.ok(workloads_with_gates_in(tmp_path))
    follows_and_cancels(front, tmp_path, lambda gate: f"held({gate!r}, free=1)")
    assert "Display       auto" in front.ok("%sparkwatch status").printed


def test_a_run_inside_an_output_widget_is_shown_in_the_cell(start_kernel, tmp_path):
    """A front end moves a request's outputs into the widget whose `msg_id` names the request."""
    argv = [SPARKMAGIC_PYTHON, "-m", "ipykernel"]  # sparkmagic needs ipywidgets.
    front = FrontEnd(start_kernel(argv), "nbclassic")
    front.ok(f"__import__('site').addsitedir({site.getsitepackages()[0]!r})\n%load_ext sparkwatch")
    front.ok(f"{WORKLOADS}\nstart()\nimport ipywidgets\nwidget = ipywidgets.Output()")
    front.ok(
        "from sparkwatch.companion.display.cell_output import CellOutput\n"
        "drawn, show = __import__('threading').Event(), CellOutput.show\n"
        "CellOutput.show = lambda *args, **named: (show(*args, **named), drawn.set())"
    )
    cell = front.summarized("with widget:\n    drawn.clear()\n    quick(3)\n    drawn.wait()")
    capturing, frames_in_widget = "", []
    for message in cell.messages:
        data = message["content"].get("data", {})
        capturing = data.get("state", {}).get("msg_id", capturing)
        if message["msg_type"] == "display_data":
            frames_in_widget.append(bool(capturing))
    assert (cell.summary["tasks"], frames_in_widget) == (3, [False])


def test_colabs_versions_stay_and_the_cell_that_loads_us_is_shown(start_kernel, tmp_path):
    listed = subprocess.check_output([COLAB_PYTHON, "-m", "pip", "freeze"], text=True).split()
    assert {"ipykernel==6.17.1", "ipython==7.34.0", "jupyter_server==2.14.0"} <= set(listed)
    (borrowed := tmp_path / "borrowed").mkdir()
    for name in ("py4j", "pyspark"):
        (borrowed / name).symlink_to(Path(site.getsitepackages()[0]) / name)
    # As after %pip install, the kernel has started without our startup file.
    without_startup = "from IPython.core import shellapp; shellapp.ENV_CONFIG_DIRS.clear()"
    launch = "from ipykernel import kernelapp; kernelapp.launch_new_instance()"
    argv = [COLAB_PYTHON, "-c", f"{without_startup}; {launch}"]
    front = FrontEnd(start_kernel(argv, PYTHONPATH=str(borrowed)), "colab")
    assert front.ok("print('sparkwatch' in __import__('sys').modules)").printed == "False\n"
    first = front.summarized(f"%load_ext sparkwatch\n{WORKLOADS}\nstart()\nquick(5)")
    assert (first.error, first.summary["tasks"]) == (None, 5)
    follows_and_cancels(front, tmp_path, lambda gate: f"held({gate!r}, free=1)")
    front.announce_extension()
    assert front.through_tunnel("kernels/any")[1]["description"]["sessions"][0]["readable"]
