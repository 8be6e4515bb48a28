"""The ways in: pip outside the checkout, and `npm start`. The browser tests use the wheel too."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

ROOT = Path(__file__).parents[2]
NODE = shutil.which("node")


@pytest.mark.extension
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is not a git checkout.")
def test_pip_builds_and_installs_from_git(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--ignore-installed"]
    subprocess.run([*pip, "--prefix", tmp_path, f"git+{ROOT.as_uri()}"], cwd=tmp_path, check=True)
    extension = tmp_path / "share/jupyter/labextensions/jupyterlab-sparkwatch"
    assert list(extension.glob("static/remoteEntry.*.js"))
    assert (extension / "schemas/jupyterlab-sparkwatch/plugin.json").exists()
    assert (tmp_path / "etc/jupyter/jupyter_server_config.d/sparkwatch.json").exists()
    assert (tmp_path / "etc/ipython/startup/00-sparkwatch.py").exists()
    assert list(tmp_path.glob("lib/*/site-packages/sparkwatch/server/routes.py"))
    assert list(tmp_path.glob("lib/*/site-packages/sparkwatch/contract/secrets.json"))
    for bundle in ("sparkwatch.cjs", "kernel.js"):
        assert list(tmp_path.glob(f"lib/*/site-packages/sparkwatch/cli/{bundle}"))
    assert list(tmp_path.glob("lib/*/site-packages/sparkwatch/cli/third-party-licenses.txt"))
    assert (tmp_path / "bin/sparkwatch").exists()


@pytest.mark.extension
@pytest.mark.spark
def test_npm_start_opens_the_tour_passes_its_arguments_on_and_stops(tmp_path):
    arguments = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--IdentityProvider.token=abc"]
    with subprocess.Popen(
        ["npm", "start", "--", *arguments],
        cwd=ROOT,
        env={**os.environ, "JUPYTER_CONFIG_DIR": str(tmp_path), "JUPYTER_DATA_DIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
    ) as lab:
        try:
            found = (re.search(r"(http://127\.0\.0\.1:\d+)(\S*)", line) for line in lab.stderr)
            server, page = next(filter(None, found)).groups()
            assert page.startswith("/lab/tree/examples/tour.ipynb")
            with httpx.Client(base_url=server, params={"token": "abc"}, trust_env=False) as client:
                assert client.get("/api/contents/examples/tour.ipynb").status_code == 200
                assert "jupyterlab-sparkwatch" in client.get("/lab").text
        finally:
            lab.terminate()
        # The pipe closes only when JupyterLab has gone too.
        assert "Shutting down" in lab.communicate(timeout=60)[1]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"PATH": ""}, "Python 3.11 or newer was not found."),
        ({"PATH": "", "PYTHON": sys.executable}, "Java was not found on PATH."),
        ({"PYTHON": sys.executable, "JAVA_HOME": "/nowhere"}, "Java was not found in JAVA_HOME"),
    ],
)
def test_a_missing_prerequisite_gets_one_line(variables, message):
    result = subprocess.run(
        [NODE, "scripts/start.mjs"], cwd=ROOT, env=variables, capture_output=True, text=True
    )
    [line] = (result.stdout + result.stderr).splitlines()
    assert message in line
    assert result.returncode == 1
