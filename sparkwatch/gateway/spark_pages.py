"""Reads what only the pages of Spark's UI have, and its REST API lacks.

An error page gives an empty result: some proxies serve only Spark's API, and that must not fail
the other paths of the same request.
"""

from __future__ import annotations

import html
import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from ..masking import mask_text

_STAGE = re.compile(r'class="stage-metadata"[^>]*?\bstage-id="(\d+)"')
_EDGE = re.compile(r'class="incoming-edge"[^>]*>\s*(\d+),')
#: In a graph's DOT text, the label of a scope is on a line of its own.
_SCOPE = re.compile(r'^\s*label="(?!Stage \d)(.*)";$', re.MULTILINE)
_NODE_DETAILS = re.compile(r'class="node-details"[^>]*>(.*?)</div>', re.DOTALL)
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_LABELLED_NODE = re.compile(rf"^\s*(\d+) \[[^\n]*?\blabel={_QUOTED}", re.MULTILINE)
_LABELLED_GROUP = re.compile(rf"subgraph cluster(\d+) \{{[^\[]*?\blabel={_QUOTED}")
#: A metric of one task is `name: value`. That of several has its value on a second line.
_METRIC = re.compile(r"^(.+?):? ((?:total )?\(min, med, max.*\n.*)$|^(.+?): (.*)$", re.MULTILINE)


class Page(NamedTuple):
    path: str
    read: Callable[[str], Any]


def page_for(api_path: str) -> Page | None:
    """None for a path that Spark's API has itself."""
    if match := re.fullmatch(r"jobs/(\d+)/(edges|scopes)", api_path):
        return Page(f"jobs/job/?id={match[1]}", edges_in if match[2] == "edges" else scopes_in)
    if match := re.fullmatch(r"sql/(\d+)/metrics", api_path):
        return Page(f"SQL/execution/?id={match[1]}", metrics_in)
    return None


def edges_in(job_page: str) -> dict[str, list[int]]:
    """For each stage, the ids of the RDDs that it reads from other stages."""
    blocks = _blocks_by_stage(job_page)
    return {stage: [int(each) for each in _EDGE.findall(block)] for stage, block in blocks.items()}


def scopes_in(job_page: str) -> dict[str, list[str]]:
    """For each stage, the names of its operators, such as `WholeStageCodegen (2)`."""
    return {
        stage: [mask_text(name) for name in _SCOPE.findall(html.unescape(block))]
        for stage, block in _blocks_by_stage(job_page).items()
    }


def metrics_in(query_page: str) -> list[dict[str, Any]]:
    """A query's nodes with their metrics so far, in the form that the API has once it has ended."""
    if details := _NODE_DETAILS.search(query_page):
        return _from_details(html.unescape(details[1]))
    graph = html.unescape(query_page.partition('class="dot-file"')[2].partition("</div>")[0])
    labels = [*_LABELLED_NODE.findall(graph), *_LABELLED_GROUP.findall(graph)]
    return [_from_label(int(node_id), label) for node_id, label in labels]


def _blocks_by_stage(job_page: str) -> dict[str, str]:
    _, *parts = _STAGE.split(job_page)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _from_details(text: str) -> list[dict[str, Any]]:
    """Since Spark 4.2, the page has its nodes as JSON."""
    try:
        return [
            _node(
                int(re.sub(r"\D", "", key)),
                node["name"],
                [(each["name"], each["value"]) for each in node["metrics"]],
            )
            for key, node in json.loads(text, strict=False).items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError):
        return []


def _from_label(node_id: int, label: str) -> dict[str, Any]:
    text = re.sub(r"</?b>", "", re.sub(r"<br>|\\n", "\n", label)).strip()
    name, _, rest = text.partition("\n")
    return _node(node_id, name, [(a or c, b or d) for a, b, c, d in _METRIC.findall(rest)])


def _node(node_id: int, name: str, metrics: list[tuple[str, str]]) -> dict[str, Any]:
    return {
        "nodeId": node_id,
        "nodeName": mask_text(name),
        "metrics": [{"name": key, "value": value} for key, value in metrics],
    }
