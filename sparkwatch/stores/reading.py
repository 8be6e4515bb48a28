"""A range of a file in a store, as a stream that is fetched a little ahead of its reader."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any

from .addresses import Address
from .drivers import driver_for

_MIB = 1 << 20
_LARGEST_BLOCK = 16 * _MIB
_BLOCKS_AT_ONCE = 6
#: One connection to AWS gives about 100 MB a second, and several give more. A store that is faster
#: than this on one connection is near, and more requests would only slow it.
_FAST_BYTES_PER_S = 130e6
_TRIAL_BYTES = 32 * _MIB


def read_range(address: Address, start: int, end: int) -> Generator[bytes, None, None]:
    """It raises `StoreFault`. Close it to stop the fetching."""
    with driver_for(address) as driver:
        first_block = _MIB
        if address.protocol == "s3" and start < end:
            start = yield from _while_one_stream_is_fast(driver, address.path, start, end)
            first_block = _LARGEST_BLOCK
        yield from _in_blocks(driver, address.path, start, end, first_block)


def _in_blocks(
    driver: Any, path: str, start: int, end: int, size: int
) -> Generator[bytes, None, None]:
    """The blocks grow in size and in number, since many readers want only a file's start."""
    threads = ThreadPoolExecutor(_BLOCKS_AT_ONCE)
    under_way: deque[Future[bytes]] = deque()
    try:
        while start < end or under_way:
            while start < end and len(under_way) < min(size // _MIB, _BLOCKS_AT_ONCE):
                stop = min(start + size, end)
                under_way.append(threads.submit(driver.cat_file, path, start=start, end=stop))
                start = stop
            size = min(2 * size, _LARGEST_BLOCK)
            yield under_way.popleft().result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _while_one_stream_is_fast(
    driver: Any, path: str, start: int, end: int
) -> Generator[bytes, None, int]:
    """Returns where it has stopped."""
    wait_for = import_module("fsspec.asyn").sync
    bucket, key, _ = driver.split_path(path)
    request = {"Bucket": bucket, "Key": key, "Range": f"bytes={start}-{end - 1}", **driver.req_kw}
    body = driver.call_s3("get_object", **request)["Body"]

    async def gather() -> bytes:
        """Each call to the driver's thread costs a switch of threads, so it takes many pieces."""
        pieces, length = [], 0
        while length < _MIB and (piece := await body.read(_MIB)):
            pieces.append(piece)
            length += len(piece)
        return b"".join(pieces)

    at, waited_s = start, 0.0
    try:
        while at < end and (at - start < _TRIAL_BYTES or at - start > waited_s * _FAST_BYTES_PER_S):
            began = time.monotonic()
            piece = wait_for(driver.loop, gather)
            waited_s += time.monotonic() - began
            if not piece:
                break
            at += len(piece)
            yield piece
    finally:
        driver.loop.call_soon_threadsafe(body.close)
    return at
