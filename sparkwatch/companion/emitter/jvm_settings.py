"""The Spark settings that make a new JVM write the logs and metrics that the emitter reads."""

from __future__ import annotations

import html
import re
import socket
from collections.abc import Mapping
from pathlib import Path

from ...configuration.emitter_keys import is_emitter_key
from ...masking import mask_value

_OWN_LOG4J = re.compile(r"-Dlog4j2?\.configurationFile=(\S+)")
_LOG4J_FILES = ("log4j2.properties", "log4j2.xml", "log4j2.yaml", "log4j2.json")
_SPARKS_LOG4J = "classpath:org/apache/spark/log4j2-defaults.properties"
_METRICS = {
    "sink.sparkwatch.class": "org.apache.spark.metrics.sink.Slf4jSink",
    "sink.sparkwatch.period": "10",
    "source.jvm.class": "org.apache.spark.metrics.source.JvmSource",
}


def masks_for(given: Mapping[str, str]) -> dict[str, str]:
    """Masked values to give Spark in place of the emitter's secrets, which its UI would show."""
    masked = {key: mask_value(key, value) for key, value in given.items() if is_emitter_key(key)}
    return {key: value for key, value in masked.items() if value != given[key]}


def settings_for(
    folder: Path,
    given: Mapping[str, str],
    categories: set[str],
    is_jvm_ours: bool,
    conf_folder: str | None,
) -> dict[str, str]:
    """`given` is every setting that the JVM would otherwise have.

    `conf_folder` is the Spark installation's, which may hold a Log4j configuration of its own.
    """
    settings: dict[str, str] = {}
    if (
        "EventLog" in categories
        and given.get("spark.eventLog.enabled", "").strip().lower() != "true"
    ):
        (folder / "events").mkdir()
        settings |= {
            "spark.eventLog.enabled": "true",
            "spark.eventLog.dir": (folder / "events").as_uri(),
            "spark.eventLog.compress": "false",
            "spark.eventLog.rolling.enabled": "true",
            "spark.eventLog.rolling.maxFileSize": "64m",
        }
    for role in ("driver", "executor") if _may_share_disk(given) else ("driver",):
        has_log = f"{role.title()}Log" in categories
        if is_jvm_ours and (has_log or "Metrics" in categories):
            key = f"spark.{role}.extraJavaOptions"
            log4j_file = _log4j_file(folder, role, has_log)
            settings[key] = _java_options(given.get(key, ""), log4j_file, conf_folder)
            if role == "executor":
                settings[key] += " -Demitter.process={{APP_ID}}.{{EXECUTOR_ID}}"
        if is_jvm_ours and "Metrics" in categories:
            settings |= {f"spark.metrics.conf.{role}.{key}": val for key, val in _METRICS.items()}
    return settings


def _may_share_disk(given: Mapping[str, str]) -> bool:
    """Whether the executors may run on this machine, and so write into the emitter's folder.

    Executors on other machines are left as they are, and read through the links in Spark's UI.
    """
    here = "|".join(map(re.escape, ("localhost", "127.0.0.1", socket.gethostname())))
    return bool(re.match(rf"local-cluster|spark://(?:{here}):", given.get("spark.master", "")))


def _log4j_file(folder: Path, role: str, has_log: bool) -> Path:
    text = Path(__file__).with_name("log4j2.xml").read_text(encoding="utf-8")
    text = text.replace("@spool@", html.escape((folder / "spool").as_posix()))
    file = folder / f"log4j2-{role}.xml"
    file.write_text(text.replace("@level@", "all" if has_log else "off"), encoding="utf-8")
    return file


def _java_options(options: str, ours: Path, conf_folder: str | None) -> str:
    """Log4j merges a list of files, so the installation's own configuration stays in force."""
    installed = (Path(conf_folder or "", name) for name in _LOG4J_FILES)
    found = next((file.absolute().as_uri() for file in installed if file.is_file()), _SPARKS_LOG4J)
    theirs = named[1] if (named := _OWN_LOG4J.search(options)) else found
    kept = _OWN_LOG4J.sub("", options)
    return f"{kept} -Dlog4j2.configurationFile={theirs},{ours.as_uri()}".strip()
