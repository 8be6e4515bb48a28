"""The process that runs the gateway and the TypeScript core beside a kernel or a script.

It is a process of its own so that it takes none of the kernel's interpreter time, and so that the
kernel outlives its faults. docs/internals.md has the messages that the two exchange.
"""

import sys

# httpx would load its command line, and with it click, rich and pygments: up to 10 MB.
sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
