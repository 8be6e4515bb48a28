"""Reads the start of a file as a session sees it.

This module's source is also sent to Livy sessions and run there, so it imports nothing of ours.
"""

import base64
from typing import Any

MAX_BYTES = 1_000_000
#: Spark Connect can only read a file whole, into an executor's memory.
_LARGEST_THROUGH_CONNECT = 256_000_000
_GONE = "It is no longer there, or holds no file."


def through_hadoop(context: Any, path: str) -> dict[str, Any]:
    """If `path` is a folder or a pattern, reads its first file that is neither empty nor hidden."""
    jvm = context._jvm
    pattern = jvm.org.apache.hadoop.fs.Path(path)
    system = pattern.getFileSystem(context._jsc.hadoopConfiguration())
    for match in system.globStatus(pattern) or ():
        root = match.getPath().toString()
        files = system.listFiles(match.getPath(), True)
        while files.hasNext():
            file = files.next()
            below = file.getPath().toString()[len(root) :]
            if file.getLen() and "/_" not in below and "/." not in below:
                stream = system.open(file.getPath())
                try:
                    content = jvm.org.apache.commons.io.IOUtils.toByteArray(
                        stream, min(file.getLen(), MAX_BYTES)
                    )
                finally:
                    stream.close()
                return _reply(file.getPath().getName(), file.getLen(), content)
    return {"refusal": _GONE}


def through_connect(spark: Any, path: str) -> dict[str, Any]:
    reader = spark.read.format("binaryFile").option("recursiveFileLookup", True)
    try:
        files = reader.load(path).where("length > 0")
        file = files.select("path", "length").first()
    except Exception as error:
        if "PATH_NOT_FOUND" not in str(error):
            raise
        file = None
    if file is None:
        return {"refusal": _GONE}
    if file.length > _LARGEST_THROUGH_CONNECT:
        return {"refusal": "Spark Connect would read the whole file, and it is over 256 MB."}
    chosen = files.where((files["path"] == file.path) & (files["length"] == file.length))
    [content] = chosen.selectExpr(f"substring(content, 1, {MAX_BYTES})").first()
    return _reply(file.path.rpartition("/")[2], file.length, content)


def _reply(name: str, size: int, content: bytes) -> dict[str, Any]:
    return {"name": name, "size": size, "content": base64.b64encode(content).decode()}
