"""Finds an operator's input in the JVM's plan, so that the keys are counted as Spark saw them."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from typing import Any

from .question import Question

#: For each kind of operator, the logical nodes that it can be, and the method that has their key.
_KEY_METHODS = {
    "aggregate": {"Aggregate": "groupingExpressions"},
    "window": {"Window": "partitionSpec"},
    "other": {
        "RepartitionByExpression": "partitionExpressions",
        "FlatMapGroupsInPandas": "groupingAttributes",
        "FlatMapGroupsInArrow": "groupingAttributes",
        "Sort": "order",
    },
}
_ATTRIBUTE = re.compile(r"([^\s,()\[\]#=]+)#(\d+)")


def key_frames(spark: Any, plan: Any, question: Question) -> list[Any] | None:
    """For each side, a DataFrame of its keys. None if the plan has no such operator."""
    # In the optimized plan, filters stand before the operator, as they did when it ran.
    optimized = _dataset_of(spark, plan).queryExecution().optimizedPlan()
    matches = []
    for node in _nodes_of(optimized):
        keys = _keys_of(spark, node, question.operator)
        if keys and (closeness := _closeness(keys, question)):
            matches.append((closeness, node, keys))
    best = [match for match in matches if match[0] == max(each[0] for each in matches)]
    if not best:
        return None
    _, node, keys = min(
        best, key=lambda match: abs(_joins_before(match[1]) - question.earlier_joins)
    )
    return [
        _frame_of(spark, node.children().apply(side.position), keys[side.position])
        for side in question.sides
    ]


def _nodes_of(plan: Any) -> Iterator[Any]:
    waiting = [plan]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += _items_of(node.children())


def _items_of(sequence: Any) -> list[Any]:
    return [sequence.apply(place) for place in range(sequence.size())]


def _joins_before(node: Any) -> int:
    return [each.nodeName() for each in _nodes_of(node)][1:].count("Join")


def _keys_of(spark: Any, node: Any, operator: str) -> list[list[Any]]:
    """The key's expressions for each input of a node. Empty if the node is of another kind."""
    name = node.nodeName()
    if operator == "join" and name == "Join":
        keys = spark._jvm.org.apache.spark.sql.catalyst.planning.ExtractEquiJoinKeys.unapply(node)
        return [_items_of(keys.get()._2()), _items_of(keys.get()._3())] if keys.isDefined() else []
    if method := _KEY_METHODS.get(operator, {}).get(name):
        items = _items_of(getattr(node, method)())
        return [[each.child() for each in items] if name == "Sort" else items]
    return []


def _closeness(keys: list[list[Any]], question: Question) -> int:
    """0 if the keys have other names. It is higher the more of their ids are the same too."""
    closeness = 1
    for side in question.sides:
        ours = set(_ATTRIBUTE.findall(" ".join(each.toString() for each in keys[side.position])))
        wanted = set(_ATTRIBUTE.findall(" ".join(side.keys)))
        if {name for name, _ in ours} != {name for name, _ in wanted}:
            return 0
        closeness += len(ours & wanted)
    return closeness


def _frame_of(spark: Any, plan: Any, keys: list[Any]) -> Any:
    sql = sys.modules["pyspark.sql"]
    package = spark._jvm.org.apache.spark.sql
    column_of = package.Column if _is_spark_3(spark) else package.classic.ExpressionUtils.column
    frame = sql.DataFrame(_dataset_of(spark, plan), spark)
    return frame.select(*(sql.Column(column_of(key)) for key in keys))


def _dataset_of(spark: Any, plan: Any) -> Any:
    package = spark._jvm.org.apache.spark.sql
    dataset = package.Dataset if _is_spark_3(spark) else package.classic.Dataset
    return dataset.ofRows(spark._jsparkSession, plan)


def _is_spark_3(spark: Any) -> bool:
    return str(spark.version).startswith("3.")
