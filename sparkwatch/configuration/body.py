"""Checks the keys and values of a body. These checks do not depend on where the session runs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ..masking import mask_value
from .configuration import Configuration, comparable_value, spark_name
from .keys import FABRIC_FIELDS, FIELDS, SERVICE_FIELDS, SESSION_KINDS, SPARK_KEYS
from .spelling import misspelt_spark_key, nearest
from .syntax import Entry, Note, ParsedObject
from .values import BadValue, as_text, checked, unwrap_parameter

#: Livy reads keys with these prefixes from a session's `conf`. Any other `livy.` key is a setting
#: of the Livy server.
_LIVY_SESSION_PREFIXES = ("livy.rsc.", "livy.client.", "livy.repl.")
_IS_SERVER_SETTING = (
    "is a setting of the Livy server. Only its administrator can set it, in livy.conf."
)


@dataclass
class Body:
    configuration: Configuration = field(default_factory=Configuration)
    notes: list[Note] = field(default_factory=list)
    #: Each accepted setting, under Spark's name for it.
    entries: dict[str, Entry] = field(default_factory=dict)
    #: The errors that would go away if the configuration were written out as plain JSON.
    mendable: list[Note] = field(default_factory=list)
    #: Keys that were left out, or whose values were put in another form.
    altered: list[Entry] = field(default_factory=list)

    def refuse(self, entry: Entry, message: str) -> None:
        self.notes.append(Note("error", message, entry.key_span))

    def warn(self, entry: Entry, message: str) -> None:
        self.notes.append(Note("warning", message, entry.key_span))


def check_body(members: ParsedObject, is_flat: bool) -> Body:
    """`is_flat` means that the body has the form of spark-defaults.conf, with no `conf` level."""
    body = Body()
    for entry in members.entries:
        if entry.key in FIELDS:
            _take_field(body, entry)
        elif entry.key == "conf" and not is_flat:
            _take_conf(body, entry)
        elif entry.key in SERVICE_FIELDS:
            _take_service_field(body, entry)
        elif is_flat and "." in entry.key:
            if entry.value == "":
                body.warn(entry, f"{entry.key} has no value.")
            _take_setting(body, entry)
        else:
            _note_unknown_key(body, entry)
    return body


def _take_conf(body: Body, conf: Entry) -> None:
    if not isinstance(conf.value, ParsedObject):
        if conf.value is not None:
            example = '{"spark.sql.shuffle.partitions": 64}'
            body.refuse(conf, f"conf is not an object. Write it like {example}.")
        return
    for entry in conf.value.entries:
        if entry.key in FIELDS:
            body.refuse(entry, f'{entry.key} belongs at the top level, outside "conf".')
            body.mendable.append(body.notes[-1])
            _take_field(body, entry)
        else:
            _take_setting(body, entry)


def _take_field(body: Body, entry: Entry) -> None:
    value = _value_of(body, entry)
    if value is None:
        return
    if value != entry.value:
        body.altered.append(entry)
    if entry.key == "kind" and value not in SESSION_KINDS:
        body.refuse(entry, f'kind "{value}" is unknown. Write pyspark, spark, sparkr or sql.')
    elif _check_no_conflict(body, entry, value):
        body.configuration.fields[entry.key] = value


def _take_service_field(body: Body, entry: Entry) -> None:
    key, given = entry.key, entry.value
    if given is None:
        return
    members = given.entries if isinstance(given, ParsedObject) else None
    values = {each.key: unwrap_parameter(each.value) for each in members or ()}
    if members is None or any(isinstance(each, list | ParsedObject) for each in values.values()):
        body.refuse(entry, f"{key} is not an object of texts. Write it like {SERVICE_FIELDS[key]}.")
    elif key == "environment" and not values.get("id"):
        body.warn(entry, f"{key} is left out: it needs its id, like {SERVICE_FIELDS[key]}.")
        body.altered.append(entry)
    else:
        body.entries.setdefault(key, entry)
        texts = {name: as_text(value) for name, value in values.items() if value is not None}
        body.configuration.fields[key] = texts


def _take_setting(body: Body, entry: Entry) -> None:
    key = entry.key
    if meant := misspelt_spark_key(key):
        body.refuse(entry, f"{key} is not a setting of Spark's. Did you mean {meant}?")
        return
    if key.startswith("livy.") and not key.startswith(_LIVY_SESSION_PREFIXES):
        body.warn(entry, f"{key} has no effect here: it {_IS_SERVER_SETTING}")
    elif not key.startswith(("spark.", "livy.", "emr-serverless.")):
        prefix = "spark." if f"spark.{key}" in SPARK_KEYS else "spark.hadoop."
        body.warn(entry, f'{key} is ignored, as it lacks "spark.". Did you mean {prefix}{key}?')
    elif key.endswith(".extraJavaOptions") and "-Xmx" in as_text(entry.value):
        body.refuse(entry, f"Spark refuses -Xmx in {key}. Set driverMemory or executorMemory.")
    value = _value_of(body, entry)
    if value is None or not _check_no_conflict(body, entry, value):
        return
    text = body.configuration.conf[key] = as_text(value)
    if text != as_text(entry.value):
        body.altered.append(entry)
    if SPARK_KEYS.get(key) == "mebibytes" and text.isdigit() and int(text):
        body.warn(entry, f'{key} {text} has no unit, so Spark reads it as "{text}m".')


def _value_of(body: Body, entry: Entry) -> Any:
    """None for a bad value, and also for JSON's null, which leaves a setting unchanged."""
    key = entry.key
    if entry.value is None:
        return None
    try:
        kind = FIELDS[key].kind if key in FIELDS else SPARK_KEYS.get(key, "text")
        return checked(key, kind, entry.value)
    except BadValue as fault:
        body.notes.append(Note("error", str(fault), entry.value_span))
        return None


def _check_no_conflict(body: Body, entry: Entry, value: Any) -> bool:
    """Refuses the entry and returns False if the body already has another value for its setting.

    A list is no conflict: `jars` and `spark.jars` add up, as they do in Livy.
    """
    name = spark_name(entry.key)
    first = body.entries.setdefault(name, entry)
    if first is entry:
        return True
    values = {**body.configuration.conf, **body.configuration.fields}
    old, new = as_text(values[first.key]), as_text(value)
    has_list = isinstance(value, list) or isinstance(values[first.key], list)
    is_same = comparable_value(name, old) == comparable_value(name, new)
    if is_same or (has_list and first.key != entry.key):
        return True
    where = "earlier" if first.key == entry.key else f"as {first.key}"
    body.refuse(
        entry,
        f"{entry.key} is given twice: {mask_value(name, new)} here, "
        f"and {mask_value(name, old)} {where}. Keep one.",
    )
    return False


def _note_unknown_key(body: Body, entry: Entry) -> None:
    key = entry.key
    if key in FABRIC_FIELDS:
        message = f"{key} is left out: only Fabric's own notebooks read it. {FABRIC_FIELDS[key]}"
        body.warn(entry, message.rstrip())
        body.altered.append(entry)
    elif key.startswith(("spark.", *_LIVY_SESSION_PREFIXES)):
        body.refuse(entry, f'{key} belongs inside "conf": {{"conf": {{{json.dumps(key)}: ...}}}}.')
        body.mendable.append(body.notes[-1])
        _take_setting(body, entry)
    elif key.startswith("livy."):
        body.refuse(entry, f"{key} {_IS_SERVER_SETTING}")
    else:
        meant = nearest(key, [*FIELDS, *SERVICE_FIELDS, "conf"])
        advice = f"Did you mean {meant}?" if meant else f"The keys are conf, {', '.join(FIELDS)}."
        body.refuse(entry, f"{json.dumps(key[:80], ensure_ascii=False)} is not a key. {advice}")
