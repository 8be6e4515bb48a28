"""The process through which the `sparkwatch` command, which runs on Node, reads a store.

It prints its loopback port and a secret, and ends when its standard input is closed. A connection
sends one line: the secret, a space, and one of the gateway's two routes for logs. The reply is "J"
and JSON, or "B" and a file's bytes. With HTTP, Node would take twice as long over a large log.
"""

from __future__ import annotations

import gc
import hmac
import json
import os
import sys
import threading
from contextlib import closing, suppress
from itertools import chain
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import parse_qsl

from .addresses import read_address
from .faults import StoreFault
from .listing import list_files
from .reading import read_range

_SECRET = os.urandom(16).hex()
_LONGEST_REQUEST = 65_536
#: With the default of 700, collecting takes a good part of the time that a driver needs to load.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Handler(StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self) -> None:
        secret, _, request = self.rfile.readline(_LONGEST_REQUEST).strip().partition(b" ")
        if not hmac.compare_digest(secret, _SECRET.encode()):
            return
        route, _, query = request.decode().partition("?")
        given = dict(parse_qsl(query))
        try:
            address = read_address(given["address"])
            if route == "logs/files":
                self._send_json(list_files(address, int(given["most"])))
                return
            with closing(read_range(address, int(given["start"]), int(given["end"]))) as pieces:
                first = next(pieces, b"")
                # The reader asks again for what is missing, and then learns the cause.
                with suppress(StoreFault, OSError):
                    for piece in chain([b"B", first], pieces):
                        self.wfile.write(piece)
        except StoreFault as fault:
            self._send_json({"problem": {"kind": "refused", "detail": str(fault)}})

    def _send_json(self, content: object) -> None:
        self.wfile.write(b"J" + json.dumps(content).encode())


class _Server(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    server = _Server(("127.0.0.1", 0), _Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    sys.stdout.write(f"{server.server_address[1]} {_SECRET}\n")
    sys.stdout.flush()
    sys.stdin.read()
    os._exit(0)  # A driver's threads may still be fetching.
