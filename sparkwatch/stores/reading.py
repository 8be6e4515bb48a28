"""A range of a file in a store, as a stream that is fetched a little ahead of its reader."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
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
        read_block = _seeking if address.protocol in ("hdfs", "viewfs") else _by_range
        yield from _in_blocks(partial(read_block, driver, address.path), start, end, first_block)


def _by_range(driver: Any, path: str, start: int, end: int) -> bytes:
    return bytes(driver.cat_file(path, start=start, end=end))


def _seeking(driver: Any, path: str, start: int, end: int) -> bytes:
    """Arrow's `cat_file` fails on a range that starts at 0."""
    with driver.open(path, "rb", seekable=True) as file:
        file.seek(start)
        return bytes(file.read(end - start))


def _in_blocks(
    read_block: Callable[[int, int], bytes], start: int, end: int, size: int
) -> Generator[bytes, None, None]:
    """The blocks grow in size and in number, since many readers want only a file's start."""
    threads = ThreadPoolExecutor(_BLOCKS_AT_ONCE)
    under_way: deque[tuple[Future[bytes], int]] = deque()
    try:
        while start < end or under_way:
            while start < end and len(under_way) < min(size // _MIB, _BLOCKS_AT_ONCE):
                stop = min(start + size, end)
                under_way.append((threads.submit(read_block, start, stop), stop - start))
                start = stop
            size = min(2 * size, _LARGEST_BLOCK)
            block, length = under_way.popleft()
            yield block.result()
            if len(block.result()) < length:
                return  # The next block would follow a gap.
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
