"""Writes down the error that ended a cell. The page finds the cause and the remedy in that text."""

from __future__ import annotations

import re
import traceback
from itertools import groupby

from ...masking import mask_text
from ..description.run import RunError
from ..hooks.own_threads import start_own_thread

_SPARK_PACKAGES = ("pyspark", "py4j")
#: Python itself raises this, in the cell's own frame.
_CALLED_SPARK_OBJECT = re.compile(r"'(?:JavaPackage|Column)' object is not callable")
#: The text of a Java exception is fetched from the JVM, which may be too short of memory to answer.
_JVM_WAIT_S = 1.0
#: A message can hold a whole plan, and the description is written often.
_LONGEST_READ = 200_000
_LONGEST_LINE = 1000
_LONGEST_MESSAGE_LINES = 30
_LONGEST_TEXT = 10_000
#: Of each Java stack, this many frames are kept from the top, and as many of Spark's own.
_FRAMES = 4


def describe_error(error: BaseException) -> RunError:
    chain = _chain_of(error)
    texts: list[str] = []
    involves_spark = any(map(is_from_spark, chain))
    if involves_spark:
        # On a thread of our own, py4j does not print into the cell if the JVM has gone.
        start_own_thread(lambda: texts.extend(map(_text_of, chain))).join(_JVM_WAIT_S)
    else:
        texts.extend(map(_text_of, chain))
    text = "\nCaused by: ".join(texts) or type(error).__name__
    return RunError(shortened(text), involves_spark)


def first_sentence_of(error: BaseException) -> str:
    """The error in one line. py4j's own line comes first, and Java's on one that begins ": "."""
    lines = describe_error(error).text.splitlines()
    line = next((each for each in lines if each.startswith(": ")), lines[0])
    return re.sub(r"^(?:: )?[\w.$]+: (?:requirement failed: )?", "", line).rstrip(".") + "."


def shortened(text: str) -> str:
    """An error's text with its secrets masked, and without most of its Java frames."""
    lines: list[str] = []
    for is_stack, group in groupby(mask_text(text[:_LONGEST_READ]).splitlines(), _is_java_frame):
        shorten = _telling_frames if is_stack else _ends_of
        lines += shorten(list(group))
    whole = "\n".join(line[:_LONGEST_LINE] for line in lines)
    half = _LONGEST_TEXT // 2
    return whole if len(whole) <= _LONGEST_TEXT else f"{whole[:half]}\n…\n{whole[-half:]}"


def _chain_of(error: BaseException) -> list[BaseException]:
    """The error and its causes. A fault in the user's own `except` block is a new error."""
    chain = [error]
    while True:
        last = chain[-1]
        has_context = is_from_spark(last) and not last.__suppress_context__
        cause = last.__cause__ or (last.__context__ if has_context else None)
        if cause is None or any(cause is each for each in chain):
            return chain
        chain.append(cause)


def is_from_spark(error: BaseException) -> bool:
    """Whether the error's class is PySpark's, or PySpark's code was running when it was raised."""
    if type(error) is TypeError and _CALLED_SPARK_OBJECT.match(str(error)):
        return True
    frames = traceback.walk_tb(error.__traceback__)
    modules = [type(error).__module__, *(frame.f_globals.get("__name__") for frame, _ in frames)]
    return any(str(module).partition(".")[0] in _SPARK_PACKAGES for module in modules)


def _text_of(error: BaseException) -> str:
    try:
        message = str(error).strip()
    except Exception:
        message = ""
    text = f"{type(error).__name__}: {message}" if message else type(error).__name__
    # PySpark leaves the Java exception's causes out of its message. Before Spark 4, the attribute
    # has no underscore. With Spark Connect, it is in lower case.
    own = vars(error)
    stack = own.get("_stackTrace") or own.get("stackTrace") or own.get("_stacktrace")
    if isinstance(stack, str) and "JVM stacktrace:" not in text:
        return f"{text}\n\nJVM stacktrace:\n{stack}"
    return text


def _is_java_frame(line: str) -> bool:
    return line.startswith(("\tat ", "\t... ", "\t\tat ", "\t\t... "))


def _telling_frames(frames: list[str]) -> list[str]:
    of_spark = [frame for frame in frames[_FRAMES:] if "org.apache.spark." in frame]
    return [*frames[:_FRAMES], *of_spark[:_FRAMES]]


def _ends_of(lines: list[str]) -> list[str]:
    """A Python traceback says most at its end, and other messages at their start."""
    half = _LONGEST_MESSAGE_LINES // 2
    return lines if len(lines) <= 2 * half else [*lines[:half], "  …", *lines[-half:]]
