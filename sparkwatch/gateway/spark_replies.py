"""What the gateway makes of a driver's or a History Server's reply before the page gets it."""

from __future__ import annotations

from typing import Any

from ..masking import MASK, is_sparks_mask, mask_text, mask_value
from .problems import Problem

_TEXT_FIELDS = {"planDescription", "desc", "description", "errorMessage", "failureReason", "name"}


def masked(body: Any) -> Any:
    """Masks a row or a list of rows in place, and returns it.

    Spark itself masks too little in settings and plans, and nothing in descriptions and errors.
    """
    try:
        for row in body if isinstance(body, list) else [body]:
            if isinstance(row, dict):
                _mask_row(row)
    except (AttributeError, TypeError, ValueError) as error:
        raise Problem("bad-reply", "it is not what Spark's API sends") from error
    return body


def _mask_row(row: dict[str, Any]) -> None:
    for name in row.keys() & _TEXT_FIELDS:
        row[name] = row[name] and mask_text(row[name])
    for name in [each for each in row if each.endswith("Properties")]:
        row[name] = [[key, _mask_setting(key, value)] for key, value in row[name]]
    if "modifiedConfigs" in row:
        settings = row["modifiedConfigs"].items()
        row["modifiedConfigs"] = {key: _mask_setting(key, value) for key, value in settings}
    masked(row.get("nodes"))


def _mask_setting(key: str, value: object) -> str:
    """Spark's mask becomes ours, since the page compares these with the requested settings."""
    return MASK if is_sparks_mask(str(value)) else mask_value(key, str(value))
