"""Finds an operator's input in the plan that a Spark Connect client has built."""

from __future__ import annotations

import sys
from typing import Any

from ...lines.steps import Step, words_in
from .question import Question

#: For each kind of operator, the classes of the client's plan that can make it.
_CLASSES = {
    "join": ("Join",),
    "aggregate": ("Aggregate", "Deduplicate"),
    "window": ("Project", "WithColumns"),
    "other": ("RepartitionByExpression", "GroupMap", "Sort"),
}


def key_frames(spark: Any, plan: Any, question: Question) -> list[Any] | None:
    """For each side, a DataFrame of its keys.

    None if the key is computed, or if the operator is inside a SQL text, which the client cannot
    take apart.
    """
    if not all(side.columns for side in question.sides):
        return None
    names = {
        word for side in question.sides for name in side.columns or () for word in words_in(name)
    }
    wanted = names | ({"partitionby"} if question.operator == "window" else set())
    matches = [
        node
        for node in _nodes_of(plan)
        if type(node).__name__ in _CLASSES.get(question.operator, ()) and wanted <= _words_of(node)
    ]
    if not matches:
        return None
    node = min(matches, key=lambda each: abs(_joins_before(each) - question.earlier_joins))
    inputs = [node.left, node.right] if question.operator == "join" else [node._child]
    frame_class = sys.modules["pyspark.sql.connect.dataframe"].DataFrame
    return [
        frame_class(inputs[side.position], spark).selectExpr(*side.selection())
        for side in question.sides
    ]


def _is_plan(value: Any) -> bool:
    return isinstance(value, sys.modules["pyspark.sql.connect.plan"].LogicalPlan)


def _nodes_of(plan: Any) -> list[Any]:
    nodes, known = [plan], {id(plan)}
    for node in nodes:
        for child in filter(_is_plan, vars(node).values()):
            if id(child) not in known:
                known.add(id(child))
                nodes.append(child)
    return nodes


def _joins_before(node: Any) -> int:
    return sum(type(each).__name__ == "Join" for each in _nodes_of(node)[1:])


def _words_of(node: Any) -> set[str]:
    own = [
        value for value in vars(node).values() if not (_is_plan(value) or isinstance(value, Step))
    ]
    return set(words_in(repr(own)))
