"""The query that counts keys.

This module's source is also sent to Livy sessions and run there, so it imports nothing of ours.
"""

import json
from typing import Any

MAX_KEYS = 5
#: A longer value is cut, and then marked so that no remedy compares with it.
_LONGEST_VALUE = 200


def count_keys(sides: "list[Any]", keeps_nulls: bool, fraction: float) -> "dict[str, Any]":
    """Each side is a DataFrame of the key's columns alone. Only the first side is sampled.

    With two sides, a key's weight is the number of rows that joining them makes for it.
    """
    counts = _counted(sides[0].sample(fraction=fraction), keeps_nulls).toDF("key", "own")
    if len(sides) > 1:
        counts = counts.join(_counted(sides[1], keeps_nulls).toDF("key", "other"), "key")
    else:
        counts = counts.selectExpr("*", "1 AS other")
    # The rollup adds a row with the totals. Its key is null, which the JSON of a real key never is.
    totals = counts.selectExpr("*", "own * other AS weight").rollup("key").sum("weight", "other")
    top = (
        totals.toDF("key", "weight", "other").orderBy("weight", ascending=False).limit(MAX_KEYS + 1)
    )
    rows = [json.loads(text) for text in _texts_of(top.selectExpr("to_json(struct(*))"))]
    return {
        "types": [field.dataType.typeName() for field in sides[0].schema.fields],
        "total": sum(row.get("weight", 0) for row in rows if "key" not in row),
        "keys": [_key_of(row) for row in rows if "key" in row],
    }


def _counted(side: Any, keeps_nulls: bool) -> Any:
    names = [f"k{place}" for place in range(len(side.columns))]
    keys = side.toDF(*names)
    if not keeps_nulls:
        keys = keys.where(" AND ".join(f"{name} IS NOT NULL" for name in names))
    values = ", ".join(f"CAST({name} AS STRING)" for name in names)
    return keys.selectExpr(f"to_json(array({values})) AS key").groupBy("key").count()


def _texts_of(frame: Any) -> "list[str]":
    # Classic PySpark's `collect` notes its call site in a variable that all threads share, which
    # would take the name from a job of the user's.
    if "_jdf" in vars(frame):
        return [row.getString(0) for row in frame._jdf.collectAsList()]
    return [row[0] for row in frame.collect()]


def _key_of(row: "dict[str, Any]") -> "dict[str, Any]":
    values = json.loads(row["key"])
    return {
        "values": [value and value[:_LONGEST_VALUE] for value in values],
        "isCut": any(len(value or "") > _LONGEST_VALUE for value in values),
        "weight": row["weight"],
        "otherRows": row["other"],
    }
