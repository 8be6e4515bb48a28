"""A loopback server that plays a service which cannot be had here, and notes what it is asked."""

import json
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


@dataclass
class Request:
    method: str
    path: str
    headers: Any
    body: Any
    time: float = field(default_factory=time.time)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        is_raw = self.headers["Content-Encoding"] or "form" in self.headers.get("Content-Type", "")
        body = content if is_raw else json.loads(content or "null")
        request = Request(self.command, self.path, self.headers, body)
        self.server.requests.append(request)
        status, body, *headers = self.server.answer(request)
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **dict(*headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else content)

    do_HEAD = do_POST = do_PUT = do_DELETE = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def scripted_server(answer, tls=None):
    """`answer` takes a request, and gives a status, bytes or JSON, and perhaps headers."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    server.answer, server.requests = answer, []
    server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def posted(server, ending):
    """The requests with a body whose path ends so."""
    return [each for each in server.requests if each.body and each.path.endswith(ending)]
