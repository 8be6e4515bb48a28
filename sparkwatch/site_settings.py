"""The administrator's settings that both a server and its kernels need.

A server puts them in its environment, which its kernels inherit. Without a server, set the
variables themselves.
"""

from __future__ import annotations

import os

CA_FILE_VARIABLE = "SPARKWATCH_CA_FILE"
UI_LINK_VARIABLE = "SPARKWATCH_UI_LINK"


def named_ca_files() -> list[str]:
    """The files of certificate authorities that this process's environment names."""
    variables = (CA_FILE_VARIABLE, "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE")
    named = filter(None, map(os.environ.get, variables))
    return [os.path.abspath(os.path.expanduser(file)) for file in named]


def export(ca_file: str, ui_link: str, base_url: str) -> None:
    """The server calls this before it starts any kernel. An empty setting keeps the variable."""
    if ca_file:
        os.environ[CA_FILE_VARIABLE] = os.path.abspath(os.path.expanduser(ca_file))
    if pattern := ui_link or os.environ.get(UI_LINK_VARIABLE):
        root = base_url.rstrip("/") + "/"
        os.environ[UI_LINK_VARIABLE] = pattern.replace("{base_url}/", root).replace(
            "{base_url}", root
        )
