"""The settings that a session is asked to have, in the shape of Livy's request for a session."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .keys import FIELDS, SPARK_KEYS
from .units import size_in_bytes
from .values import as_text


@dataclass
class Configuration:
    #: The body's top-level fields, apart from `conf`.
    fields: dict[str, Any] = field(default_factory=dict)
    conf: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, body: Mapping[str, Any]) -> Configuration:
        """Takes a body from Livy, from sparkmagic or from an endpoint's settings, unchecked."""
        conf = body.get("conf")
        return cls(
            {key: value for key, value in body.items() if key != "conf" and value},
            {key: as_text(value) for key, value in conf.items()} if isinstance(conf, dict) else {},
        )

    def body(self) -> dict[str, Any]:
        return {**self.fields, "conf": self.conf} if self.conf else dict(self.fields)

    def settings(self) -> dict[str, str]:
        """Both the fields and `conf` as text, under Spark's names where Spark has a name."""
        settings = dict(self.conf)
        for key, value in self.fields.items():
            name, text = spark_name(key), as_text(value)
            if isinstance(value, list) and name in settings:
                text = ",".join(dict.fromkeys([*settings[name].split(","), *map(str, value)]))
            if text:
                settings[name] = text
        return settings

    def over(self, defaults: Configuration) -> Configuration:
        """These settings, plus each default that they do not set.

        A setting counts under either of its names: `driverMemory` here overrides a default for
        `spark.driver.memory`.
        """
        given = self.settings()
        fields = {key: val for key, val in defaults.fields.items() if spark_name(key) not in given}
        conf = {key: value for key, value in defaults.conf.items() if key not in given}
        return Configuration({**fields, **self.fields}, {**conf, **self.conf})


def spark_name(key: str) -> str:
    return (FIELDS[key].spark_key or key) if key in FIELDS else key


def comparable_value(name: str, text: str) -> str:
    """Gives the same text for two ways of writing one value, such as "3g" and "3072M"."""
    kind = SPARK_KEYS.get(name)
    if kind in ("heap", "mebibytes") or (kind == "bytes" and not text.isdigit()):
        return str(size_in_bytes(text) or text)
    return text.lower() if kind == "boolean" else text
