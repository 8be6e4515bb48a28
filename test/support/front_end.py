"""A client of a real kernel that sends what a given front end sends, and keeps all that comes back.

The requests follow the front ends' source:
- VS Code: `src/kernels/execution/cellExecution.ts` of microsoft/vscode-jupyter, at 3d24702.
- Colab: `google/colab/_history.py` of googlecolab/colabtools, at 3c07d77, which reads the id.
- nbclassic and nbclient name no cell, and only nbclassic offers to answer `input()`.
"""

import json
import time
from dataclasses import dataclass, field
from urllib.parse import quote

import psutil
from jupyter_client.session import new_id

SUMMARY = "application/vnd.sparkwatch.run+json"
PATIENCE_S = 180
DISPLAYS = ("display_data", "update_display_data")
METADATA = {
    "jupyterlab": lambda cell: {"cellId": cell},
    "vscode": lambda cell: {"cellId": f"vscode-notebook-cell:/work/a%2Cb.ipynb#{quote(cell)}"},
    "colab": lambda cell: {"colab": {"cell_id": cell}},
    "nbclassic": lambda cell: {},
    "nbclient": lambda cell: {},
}


@dataclass
class Cell:
    id: str
    #: The messages under this cell's request, in order.
    messages: list = field(default_factory=list)
    has_ended: bool = False

    @property
    def frames(self):
        return [
            each["content"]["data"]
            for each in self.messages
            if each["msg_type"] in DISPLAYS and "sparkwatch" in each["content"]["metadata"]
        ]

    @property
    def text(self):
        """Of the latest frame."""
        return self.frames[-1]["text/plain"] if self.frames else ""

    @property
    def summary(self):
        return self.frames[-1].get(SUMMARY) if self.frames else None

    @property
    def printed(self):
        streams = (each["content"] for each in self.messages if each["msg_type"] == "stream")
        return "".join(each["text"] for each in streams)

    @property
    def error(self):
        errors = (each["content"] for each in self.messages if each["msg_type"] == "error")
        return next((f"{each['ename']}: {each['evalue']}" for each in errors), None)


class FrontEnd:
    def __init__(self, kernel, kind="jupyterlab"):
        self.kernel, self._kind = kernel, kind
        self._client_id = new_id()
        self._cells = {}
        #: Every message on the kernel's public channel, whichever request it belongs to.
        self.published = []

    @property
    def sidecars(self):
        children = psutil.Process(self.kernel.manager.provisioner.pid).children()
        alive = (each for each in children if each.status() != psutil.STATUS_ZOMBIE)
        return [each for each in alive if "sparkwatch.sidecar" in " ".join(each.cmdline())]

    def begin(self, code, cell_id=None, **content):
        content = {
            "code": code,
            "silent": False,
            "store_history": True,
            "stop_on_error": False,
            "allow_stdin": self._kind != "nbclient",
            **content,
        }
        request = self._message("execute_request", content)
        request["metadata"] = METADATA[self._kind](cell_id or new_id())
        self.kernel.client.shell_channel.send(request)
        return self._cells.setdefault(request["msg_id"], Cell(request["msg_id"]))

    def read_until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, [each.text for each in self._cells.values()]
            message = self.kernel.client.get_iopub_msg(timeout=PATIENCE_S)
            self.published.append(message)
            if cell := self._cells.get(message["parent_header"].get("msg_id")):
                cell.messages.append(message)
                cell.has_ended |= message["content"].get("execution_state") == "idle"

    def finish(self, cell):
        self.read_until(lambda: cell.has_ended)
        while (
            self.kernel.client.get_shell_msg(timeout=PATIENCE_S)["parent_header"]["msg_id"]
            != cell.id
        ):
            pass
        return cell

    def run(self, code, cell_id=None, **content):
        return self.finish(self.begin(code, cell_id, **content))

    def ok(self, code, cell_id=None):
        cell = self.run(code, cell_id)
        assert cell.error is None
        return cell

    def summarized(self, code, cell_id=None):
        """On a crowded machine the last frame can come after the cell's end."""
        cell = self.run(code, cell_id)
        self.read_until(lambda: cell.summary)
        return cell

    def announce_extension(self):
        """As src/hosts/jupyterlab/adapters/companion-loader.ts does."""
        expressions = {
            "attach": "__import__('sparkwatch').attach()",
            "tunnel": "__import__('sparkwatch')._open_tunnel()",
        }
        self.run("", silent=True, user_expressions=expressions)

    def through_tunnel(self, route, body=None):
        """Returns the status, the JSON, and the number of pieces that it came in."""
        channel = self.kernel.client.control_channel
        content = {"route": route, "body": body and json.dumps(body)}
        channel.send(request := self._message("sparkwatch_request", content))
        pieces = []
        while not (pieces and pieces[-1]["is_last"]):
            reply = channel.get_msg(timeout=PATIENCE_S)
            assert reply["parent_header"]["msg_id"] == request["msg_id"]
            pieces.append(reply["content"])
        return pieces[0]["code"], json.loads("".join(each["text"] for each in pieces)), len(pieces)

    def _message(self, kind, content):
        message = self.kernel.client.session.msg(kind, content)
        message["header"]["session"] = self._client_id
        return message
