"""Checks data against the JSON Schemas in sparkwatch/contract."""

import jsonschema

from sparkwatch.contract import read_contract


def validate(data, name, without="readOnly"):
    """Fields that are marked `without` must be absent.

    By default the data is what the companion writes. For what the page gets, pass "writeOnly".
    """
    jsonschema.validate(data, _without(read_contract(f"{name}.schema.json"), without))


def _without(schema, mark):
    if not isinstance(schema, dict):
        return schema
    kept = {key: _without(value, mark) for key, value in schema.items()}
    for name, field in schema.get("properties", {}).items():
        if field.get(mark):
            del kept["properties"][name]
            kept["required"] = [each for each in kept["required"] if each != name]
    return kept
