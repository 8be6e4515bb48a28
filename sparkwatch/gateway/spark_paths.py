"""The only paths of Spark's REST API that a page may read, below one application."""

from __future__ import annotations

import re
from urllib.parse import parse_qsl, urlencode

from .messages import BadRequest

_ID = r"[0-9]{1,9}"
_LENGTH = r"[1-9][0-9]{0,2}"

#: Each path, with the values that its parameters may take.
_PATHS: dict[str, dict[str, str]] = {
    "allexecutors": {},
    "jobs": {"status": "running"},
    f"jobs/{_ID}": {},
    "stages": {"status": "active", "details": "false"},
    f"stages/{_ID}": {"details": "false"},
    f"stages/{_ID}/{_ID}/taskList": {
        "status": "running|failed",
        "offset": _ID,
        "length": _LENGTH,
        "sortBy": "-runtime",
    },
    "environment": {},
    "storage/rdd": {},
    "sql": {"offset": _ID, "length": _LENGTH, "details": "false", "planDescription": "false"},
    f"sql/{_ID}": {"details": "false", "planDescription": "false"},
    r"executors/(?:driver|[0-9]{1,9})/threads": {},
    # Spark's API has no such paths. spark_pages.py reads them from the pages of Spark's UI.
    f"jobs/{_ID}/(?:edges|scopes)": {},
    f"sql/{_ID}/metrics": {},
}


def rebuild(request: str) -> str:
    """Check `path?query` against the list, and put it together again from the checked parts."""
    path, _, query = request.partition("?")
    allowed = next((keys for form, keys in _PATHS.items() if re.fullmatch(form, path)), None)
    if allowed is None:
        raise BadRequest("That path is not one that Sparkwatch reads from Spark.")
    parameters = dict(parse_qsl(query, keep_blank_values=True))
    for key, value in parameters.items():
        if key not in allowed or not re.fullmatch(allowed[key], value):
            raise BadRequest(f"A parameter of {path} is not one that Sparkwatch sends to Spark.")
    if "details" in allowed and not path.startswith("sql"):
        parameters["details"] = "false"  # By default Spark sends every task: tens of megabytes.
    return f"{path}?{urlencode(parameters)}" if parameters else path
