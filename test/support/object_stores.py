"""moto's S3 server and Azurite on loopback, each with the variables that lead its driver there."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from destinations import KEY, Azurite
from real_kernel import until

#: No driver may look for a login elsewhere, least of all at a cloud's metadata service.
NO_OTHER_LOGINS = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": "/dev/null",
    "AWS_SHARED_CREDENTIALS_FILE": "/dev/null",
    "AZURE_TOKEN_CREDENTIALS": "EnvironmentCredential",
    "NO_GCE_CHECK": "true",
}


class Store:
    def __init__(self, files, root, variables):
        #: An fsspec driver. It has a bucket named `logs`, whose address is `root`.
        self.files, self.root = files, root
        self.variables = {**NO_OTHER_LOGINS, **variables}

    def put(self, local, name):
        """Copies a file or a folder, and returns its address."""
        paths = sorted(local.rglob("*")) if local.is_dir() else [local]
        for path in (each for each in paths if each.is_file()):
            below = f"/{path.relative_to(local).as_posix()}" if local.is_dir() else ""
            self.files.pipe_file(f"logs/{name}{below}", path.read_bytes())
        return f"{self.root}/{name}"


@contextmanager
def moto_s3():
    import s3fs

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as server:
        try:
            until(lambda: _answers(url))
            region = {"region_name": "us-east-1"}
            files = s3fs.S3FileSystem(key="a", secret="b", endpoint_url=url, client_kwargs=region)
            files.call_s3("create_bucket", Bucket="logs")
            login = {"AWS_ACCESS_KEY_ID": "a", "AWS_SECRET_ACCESS_KEY": "hunter2"}
            yield Store(files, "s3a://logs", {**login, "AWS_ENDPOINT_URL": url})
        finally:
            server.terminate()


@contextmanager
def azurite(folder):
    import adlfs

    with Azurite(folder) as server:
        connection = (
            f"DefaultEndpointsProtocol=http;AccountName=mine;AccountKey={KEY};"
            f"BlobEndpoint=http://127.0.0.1:{server.port}/mine;"
        )
        files = adlfs.AzureBlobFileSystem(connection_string=connection)
        files.mkdir("logs")
        root = "abfss://logs@mine.dfs.core.windows.net"
        yield Store(files, root, {"AZURE_STORAGE_CONNECTION_STRING": connection})


def _answers(url):
    try:
        return httpx.get(url, trust_env=False).is_success
    except httpx.TransportError:
        return False


def _serve(kind, files):
    """For object-stores.ts. It serves until its standard input is closed."""
    with TemporaryDirectory() as folder, moto_s3() if kind == "s3" else azurite(folder) as store:
        for name, local in json.loads(files).items():
            store.put(Path(local), name)
        sys.stdout.write(json.dumps({"root": store.root, "variables": store.variables}) + "\n")
        sys.stdout.flush()
        sys.stdin.read()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
