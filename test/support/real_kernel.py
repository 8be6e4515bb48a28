"""A real kernel of this environment, driven as a front end drives one."""

import json
from dataclasses import dataclass
from pathlib import Path

from jupyter_client.manager import start_new_kernel

from sparkwatch.runtime_folder import RuntimeFolder

SUPPORT = Path(__file__).parent
WORKLOADS = f"exec(open({str(SUPPORT / 'workloads.py')!r}).read())"


def spark_variables(folder):
    return {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_CONF_DIR": str(SUPPORT / "spark-conf"),
        "SPARKWATCH_TEST_GATES": str(folder),
        "IPYTHONDIR": str(folder / "ipython"),
    }


@dataclass
class Result:
    id: str
    status: str
    printed: str
    traceback: str


class RealKernel:
    def __init__(self, folder, environment):
        self.manager, self._client = start_new_kernel(cwd=folder, env=environment)
        self.folder = RuntimeFolder(self.manager.connection_file)

    @property
    def description(self):
        return json.loads(self.folder.description.read_text())

    def run(self, code, cell_id="cell"):
        client = self._client
        content = {"code": code, "silent": False, "stop_on_error": False}
        request = client.session.msg("execute_request", content, metadata={"cellId": cell_id})
        client.shell_channel.send(request)
        printed = ""
        while True:
            message = client.get_iopub_msg(timeout=120)
            content = message["content"]
            printed += content.get("text", "") + content.get("data", {}).get("text/plain", "")
            is_ours = message["parent_header"].get("msg_id") == request["msg_id"]
            if is_ours and content.get("execution_state") == "idle":
                break
        while (reply := client.get_shell_msg(timeout=120))["msg_type"] != "execute_reply":
            pass
        traceback = "\n".join(reply["content"].get("traceback", []))
        return Result(request["msg_id"], reply["content"]["status"], printed, traceback)

    def stop(self):
        self._client.stop_channels()
        if self.manager.has_kernel:
            self.manager.shutdown_kernel()
