"""A copy of a classic driver's log, which Spark writes only to the kernel's standard error."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from ..log_tail import masked_tail

_APPENDER = "sparkwatch"
_PATTERN = "%d{yy/MM/dd HH:mm:ss} %p %c{1}: %m%n%ex"
#: Spark logs several INFO lines for each task. Beyond this rate they are left out of the copy, so
#: that the copy does not slow a job of many small tasks. Warnings and errors are always copied.
_INFO_LINES_A_SECOND = 50.0
_INFO_BURST = 1000


def keep_driver_log(jvm: Any, file: Path) -> None:
    """Adds a Log4j appender, unless the JVM has it. At 1 MB the file replaces the older part."""

    def log4j(name: str) -> Any:
        return getattr(jvm, f"org.apache.logging.log4j.{name}")

    root = log4j("LogManager").getRootLogger()
    if root.getAppenders().containsKey(_APPENDER):
        return
    burst = log4j("core.filter.BurstFilter").newBuilder().setLevel(log4j("Level").INFO)
    rolling = "core.appender.rolling"
    appender = (
        log4j("core.appender.RollingFileAppender")
        .newBuilder()
        .setName(_APPENDER)
        .setLayout(log4j("core.layout.PatternLayout").newBuilder().withPattern(_PATTERN).build())
        .setFilter(burst.setRate(_INFO_LINES_A_SECOND).setMaxBurst(_INFO_BURST).build())
        .withFileName(str(file))
        .withFilePattern(f"{file}.%i")
        .withPolicy(log4j(f"{rolling}.SizeBasedTriggeringPolicy").createPolicy("1 MB"))
        .withStrategy(log4j(f"{rolling}.DefaultRolloverStrategy").newBuilder().withMax("1").build())
        .build()
    )
    appender.start()
    root.addAppender(appender)


def read_driver_log(file: Path) -> list[str]:
    lines: list[str] = []
    for part in (file.with_name(f"{file.name}.1"), file):
        with suppress(OSError):
            lines += part.read_text(encoding="utf-8", errors="replace").splitlines()
    return masked_tail(lines)
