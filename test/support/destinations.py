"""What the emitter delivers to: real Azurite, an AMQP listener, and a folder."""

import base64
import json
import socket
import subprocess

from real_kernel import SUPPORT

KEY = base64.b64encode(b"hunter2 is the key of this test").decode()
PREFIX = "spark.synapse.diagnostic.emitter"


def keys(**destinations):
    settings = {f"{PREFIX}s": ",".join(destinations)}
    for name, values in destinations.items():
        settings |= {f"{PREFIX}.{name}.{key}": str(value) for key, value in values.items()}
    return settings


def json_lines(text):
    """Without a last line that is still being written."""
    return [json.loads(line) for line in text.split("\n")[:-1]]


def by_id(records):
    """Repeats must be the same record."""
    found = {}
    for record in records:
        assert found.setdefault(record["id"], record) == record
    return list(found.values())


def events_in(records):
    return [each["properties"] for each in by_id(records) if each["category"] == "EventLog"]


class Folder:
    def __init__(self, path):
        self.path = path
        self.keys = {"type": "File", "uri": path}

    def records(self):
        files = sorted(self.path.glob("*.jsonl"))
        return [record for file in files for record in json_lines(file.read_text())]


class _Service:
    """It can be stopped and started again, on the same port and with what it has."""

    def __init__(self, folder):
        self.folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def __enter__(self):
        self._process = subprocess.Popen(
            ["node", *map(str, self.command())], stdout=subprocess.PIPE
        )
        assert any(b"listens" in line for line in self._process.stdout)
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.communicate()


class Hub(_Service):
    def __init__(self, folder, *pem_file):
        super().__init__(folder)
        self._pem_file = pem_file

    def command(self):
        file = self.folder / "hub.jsonl"
        return [SUPPORT / "event-hub.mjs", self.port, KEY, file, *self._pem_file]

    @property
    def keys(self):
        secret = (
            f"Endpoint=sb://127.0.0.1:{self.port};SharedAccessKeyName=send;SharedAccessKey={KEY};"
            "EntityPath=spark;UseDevelopmentEmulator=true"
        )
        return {"type": "AzureEventHub", "secret": secret}

    def records(self):
        file = self.folder / "hub.jsonl"
        return json_lines(file.read_text()) if file.exists() else []


class Azurite(_Service):
    def command(self):
        script = SUPPORT.parents[1] / "node_modules/azurite/dist/src/blob/main.js"
        accounts = f"data:text/javascript,process.env.AZURITE_ACCOUNTS='mine:{KEY}'"
        options = ["--skipApiVersionCheck", "--disableTelemetry", "--silent"]
        place = ["--blobHost", "127.0.0.1", "--blobPort", self.port, "--location", self.folder]
        return ["--import", accounts, script, *options, *place]

    @property
    def keys(self):
        uri = f"http://127.0.0.1:{self.port}/mine/logs/my/folder"
        return {"type": "AzureStorage", "uri": uri, "auth": "AccessKey", "secret": KEY}

    def blobs(self, *more):
        container = f"http://127.0.0.1:{self.port}/mine/logs"
        command = ["node", SUPPORT / "read-blobs.mjs", container, KEY, *more]
        return json.loads(subprocess.check_output(command))

    def records(self):
        return [record for text in self.blobs().values() for record in json_lines(text)]
