"""Tells sparkmagic's own kernels from other kernels."""

from __future__ import annotations

from typing import Any


def is_sparkmagic_kernel(shell: Any) -> bool:
    """In these, every cell goes to Livy without a `%%spark` line."""
    return type(shell.kernel).__name__.endswith("SparkKernel")
