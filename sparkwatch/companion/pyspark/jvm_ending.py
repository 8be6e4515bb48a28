"""Says why a JVM ended or did not start, from its exit status and its last lines of output."""

from __future__ import annotations

import re
import signal
import traceback
from collections.abc import Sequence

from ...masking import masked_line
from ..description.session import SessionEnding
from ..runs.error_text import shortened
from .jvm_output import JvmOutput

#: Spark gives its shutdown this long. An error that was printed earlier did not end the JVM.
_LAST_WORDS_S = 30.0
_LOG_LINES = 60

#: Spark's own exit codes, from `SparkExitCode`.
_MEANINGS = {
    50: "an error that nothing caught",
    51: "an error that nothing caught",
    52: "out of memory",
    53: "it could not make a local folder",
}
#: A JVM that catches a signal exits with this number plus the signal's.
_CAUGHT_SIGNAL = 128
#: These have the same numbers on every system that has signals.
_OUTSIDE_SIGNALS = {1: "SIGHUP", 2: "SIGINT", 9: "SIGKILL", 15: "SIGTERM"}

#: What a JVM prints as it dies, the most telling first.
_FATAL_LINES = (
    r"# +(There is insufficient memory .*|(?:SIG[A-Z]+|EXCEPTION_[A-Z_]+) \(.*?\))",
    r"java\.lang\.(OutOfMemoryError.*)",
    r"Uncaught exception in thread .*\n(?:[\w$]+\.)*(.*)",
)
#: The same for a start.
_START_LINES = (
    r"(unresolved dependency: .*?(?=\]|$))",
    r"(?:[\w$]+\.)*(UnsupportedClassVersionError: .*)",
    r'Exception in thread "main" (?:[\w$]+\.)*(.*)',
    r"Error occurred during initialization of \w+\n(.*)",
    r"((?:Unrecognized|Invalid|Improperly specified) .*)",
    r"^Error: (.*)",
    r": line \d+: (.*)",
)
_ROUTINE_LINE = re.compile(r"WARN|INFO|Picked up |log level|log4j|^\s|^::|Ivy |^The jars for ")


def why_jvm_ended(status: int, output: JvmOutput | None) -> SessionEnding:
    """`output` is None for a JVM that was started before the companion."""
    lines = output.last_lines(_LAST_WORDS_S) if output else []
    is_from_outside = -status in _OUTSIDE_SIGNALS or status - _CAUGHT_SIGNAL in _OUTSIDE_SIGNALS
    words = None if is_from_outside else _first_match(_FATAL_LINES, lines)
    return SessionEnding("died", _sentences(f"Its JVM {_how_it_ended(status)}", words), _log(lines))


def why_jvm_did_not_start(error: BaseException, output: JvmOutput) -> SessionEnding | None:
    """None if PySpark failed before it had launched anything."""
    # PySpark's error does not hold the process, but the frame that raised it does.
    frames = traceback.walk_tb(error.__traceback__)
    launched = (frame.f_locals.get("proc") for frame, _ in frames)
    status = getattr(next(filter(None, launched), None), "returncode", None)
    if status is None:
        return None
    lines = output.last_lines()
    unusual = (line for line in lines if not _ROUTINE_LINE.search(line))
    words = _first_match(_START_LINES, lines) or next(unusual, None)
    cause = _sentences(f"spark-submit {_how_it_ended(status)}", words)
    return SessionEnding("not-started", cause, _log(lines))


def _how_it_ended(status: int) -> str:
    if status < 0:
        names = {each.value: each.name for each in signal.Signals} | _OUTSIDE_SIGNALS
        return f"was killed by signal {-status} ({names.get(-status, 'unknown')})"
    meaning = _MEANINGS.get(status) or _OUTSIDE_SIGNALS.get(status - _CAUGHT_SIGNAL)
    return f"exited with status {status}" + (f" ({meaning})" if meaning else "")


def _sentences(event: str, last_words: str | None) -> str:
    said = f" Its last words: {masked_line(last_words).rstrip('.')}." if last_words else ""
    return f"{event}.{said}"


def _first_match(forms: Sequence[str], lines: Sequence[str]) -> str | None:
    text = "\n".join(line[:1000] for line in lines)
    matches = (re.search(form, text, re.MULTILINE) for form in forms)
    return next((match[1] for match in matches if match), None)


def _log(lines: Sequence[str]) -> str:
    return "\n".join(shortened("\n".join(lines)).splitlines()[-_LOG_LINES:])
