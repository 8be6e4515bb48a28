"""A real Jupyter server on loopback, with the extension."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
from real_kernel import SUPPORT

from sparkwatch.runtime_folder import RuntimeFolder

TOKEN = "the-jupyter-token"


@contextmanager
def real_server(home, *arguments):
    """Gives a client that is logged in, with the id of a kernel and that kernel's folder.

    The kernel has no companion, so that a test can write the description itself.
    """
    shutil.copy(SUPPORT / "jupyter_server_config.py", home)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_PATH", "SPARKMAGIC_CONF_DIR")
    variables = dict.fromkeys(folders, str(home))
    options = ["--allow-root", "--ip=127.0.0.1", f"--port={port}", *arguments]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyter_server", *options],
        cwd=home,
        env={**os.environ, **variables, "JUPYTER_TOKEN": TOKEN, "SPARKWATCH_DISABLE": "1"},
    )
    client = httpx.Client(
        base_url=f"http://127.0.0.1:{port}",
        headers={"Authorization": f"token {TOKEN}"},
        timeout=60,
        trust_env=False,
    )
    try:
        while True:
            assert server.poll() is None
            try:
                client.kernel = client.post("/api/kernels").json()["id"]
                break
            except httpx.ConnectError:
                time.sleep(0.1)
        client.home = home
        client.folder = RuntimeFolder(str(home / f"kernel-{client.kernel}.json"))
        yield client
    finally:
        server.terminate()
        server.wait()
