"""Sends a request to a kernel's companion, which answers even while a cell is running."""

from __future__ import annotations

import json
from typing import Any

from .descriptions import read_description
from .problems import Problem
from .services import Services


async def ask_companion(
    services: Services, kernel_id: str, action: str, arguments: dict[str, Any]
) -> dict[str, Any]:
    url = read_description(services.kernels, kernel_id)["control_url"]
    try:
        reply = await services.upstream.request(url or "", f"/{action}", arguments)
    except Problem as problem:
        raise Problem("kernel-silent", "the kernel does not answer") from problem
    if reply.status not in (200, 204):
        raise Problem("kernel-silent", "the kernel refused")
    content: dict[str, Any] = json.loads(reply.content or "{}")
    if fault := content.get("fault"):
        raise Problem.of_endpoint(fault["kind"], fault["message"])
    if refusal := content.get("refusal"):
        raise Problem("refused", refusal)
    return content
