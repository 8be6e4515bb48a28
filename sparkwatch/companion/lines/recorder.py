"""Gives each new DataFrame and RDD the step that made it, and notices the actions.

No method that can fail is wrapped, since a wrapper would show in the user's tracebacks. The hooks
are the constructors, which run once Spark has accepted a step, and the moment before a request.
"""

from __future__ import annotations

import functools
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

from ..description.code import ACTION_TAG_PREFIX
from ..description.run import Run
from ..description.stamps import now_ms
from ..hooks.imports import when_imported
from ..hooks.quiet import log_fault
from ..runs.threads import RunsByThread
from .pyspark_calls import public_calls_in, values_passed_to
from .run_notes import OpenPeriod, RunNotes
from .steps import STEP_ATTRIBUTE, Step, holders_in, step_of, view_made_by, words_in
from .user_code import Site, UserCode, module_of

_CLASSES = {
    "pyspark.sql.classic.dataframe": ("DataFrame",),
    "pyspark.sql.dataframe": ("DataFrame",),
    "pyspark.sql.connect.dataframe": ("DataFrame",),
    "pyspark.sql.group": ("GroupedData",),
    "pyspark.sql.connect.group": ("GroupedData",),
    "pyspark.core.rdd": ("RDD", "PipelinedRDD"),
    "pyspark.rdd": ("RDD", "PipelinedRDD"),
    "pyspark.pandas.internal": ("InternalFrame",),
}
#: The Java methods by which classic PySpark starts jobs.
_JVM_ACTIONS = frozenset(
    """collectToPython tailToPython collectAsArrowToPython toPythonIterator getRowsToPython count
    showString htmlString isEmpty javaToPython checkpoint localCheckpoint pivot approxQuantile corr
    cov crosstab freqItems describe summary sql load table save saveAsTable insertInto parquet csv
    json orc text xml jdbc create replace createOrReplace append overwrite overwritePartitions merge
    execute fit evaluate collectAndServe runJob toLocalIteratorAndServe saveAsTextFile
    saveAsObjectFile""".split()  # noqa: SIM905
)
_CACHING = frozenset(("cache", "persist"))
_VIEW_MAKERS = frozenset(
    (
        "createTempView",
        "createOrReplaceTempView",
        "createGlobalTempView",
        "createOrReplaceGlobalTempView",
    )
)
#: The plan of a later query starts afresh at these steps.
_CUTS = ("checkpoint", "localCheckpoint")
_MAX_VIEWS = 500


class _ThreadState(threading.local):
    #: The run, the site and the period of the thread's open action.
    action: tuple[Run, Site, OpenPeriod] | None = None


class StepRecorder:
    noticed_methods = _JVM_ACTIONS | _CACHING | _VIEW_MAKERS

    def __init__(self, user_code: UserCode, threads: RunsByThread, notes: RunNotes) -> None:
        self._user_code = user_code
        self._threads = threads
        self._notes = notes
        #: By name, the step that made each temporary view.
        self._views: dict[str, Step] = {}
        self._thread_state = _ThreadState()
        for name, classes in _CLASSES.items():
            when_imported(name, functools.partial(self._install, classes))

    def before_jvm_call(self, member: Any, run: Run) -> bool:
        """Returns whether the thread is in an action, which lasts until a call from elsewhere."""
        state = self._thread_state
        is_noticed = member.name in self.noticed_methods and not member.target_id.endswith(
            ".functions"
        )
        if not (is_noticed or state.action):
            return False
        frame = sys._getframe(1)
        site = self._user_code.site_of(frame)
        if state.action and state.action[:2] != (run, site):
            state.action[2].end, state.action = now_ms(), None
        if site and is_noticed and (number := self._notice(run, site, frame)) is not None:
            state.action = (run, site, self._notes.begin_period(run, number))
        return state.action is not None

    def before_connect_request(self, run: Run, may_run_jobs: bool) -> str | None:
        """Returns the tag for the request's jobs. A Connect server has a clock of its own."""
        frame = sys._getframe(1)
        if not may_run_jobs and not any(
            each.f_code.co_name in _CACHING for each in public_calls_in(frame)
        ):
            return None
        site = self._user_code.site_of(frame)
        number = self._notice(run, site, frame) if site else None
        return None if number is None else f"{ACTION_TAG_PREFIX}{number}"

    def _notice(self, run: Run, site: Site, frame: FrameType) -> int | None:
        """Returns the action's number, or None if the call only marks a DataFrame."""
        calls = [each for each in public_calls_in(frame) if ".client" not in module_of(each)]
        held = (
            (call, holder)
            for call in calls
            for value in values_passed_to(call)
            for holder in holders_in(value)
        )
        call, holder = next(held, (calls[-1] if calls else None, None))
        name = call.f_code.co_name if call else ""
        if call and holder is not None and name in _CACHING:
            vars(holder)[STEP_ATTRIBUTE] = step_of(site, call)
            return None
        if call and holder is not None and name in _VIEW_MAKERS:
            self._note_view(call.f_locals["name"], vars(holder)[STEP_ATTRIBUTE])
            return None
        step = self._step_of(site, calls[-1], calls) if calls else Step(site, site.called)
        if call and call is not calls[-1]:
            step.add_arguments_of(call, parents_only=True)
        return self._notes.note_action(run, step, holder)

    def _install(self, classes: tuple[str, ...], module: Any) -> None:
        for cls in (getattr(module, name, None) for name in classes):
            # Spark 4 has its classes in other modules, and keeps the old names as imports.
            if cls and cls.__module__ == module.__name__ and "__init__" in vars(cls):
                cls.__init__ = self._noting(cls.__init__)

    def _noting(self, constructor: Callable[..., None]) -> Callable[..., None]:
        """`observe` would do, but is slower, and a Connect client builds a step in microseconds."""

        @functools.wraps(constructor)
        def construct(made: Any, /, *args: Any, **kwargs: Any) -> None:
            try:
                constructor(made, *args, **kwargs)
            except BaseException as error:
                error.__traceback__ = error.__traceback__ and error.__traceback__.tb_next
                raise  # Since Python 3.11, this does not put our frame back into the traceback.
            try:
                own = vars(vars(made).get("_plan", made))
                # Spark 4 runs a DataFrame's constructor twice.
                if not own.get(STEP_ATTRIBUTE):
                    self._note_made(type(made).__name__, own, sys._getframe(1))
            except Exception:
                log_fault()

        return construct

    def _note_made(self, kind: str, own: dict[str, Any], frame: FrameType) -> None:
        """`own` has the attributes of the new object, whose class is named `kind`."""
        calls = public_calls_in(frame)
        site = self._user_code.site_of(calls[-1]) if calls else None
        if not site:
            return
        if kind == "InternalFrame":
            # pandas-on-Spark keeps new columns here, and selects them only on some later line.
            step = Step(site, "withColumns")
            step.add_arguments_of(calls[-1], parents_only=True)
            step.parents += [vars(each)[STEP_ATTRIBUTE] for each in holders_in(own.get("_sdf"))]
            for column in own.get("_data_spark_columns", ())[-20:]:
                step.add_text_of(column)
        else:
            # An RDD's methods are all built on `mapPartitions`, so its outermost call says most.
            step = self._step_of(site, calls[-1] if kind.endswith("RDD") else calls[0], calls)
        if step.method in _CUTS:
            step.parents.clear()
        own[STEP_ATTRIBUTE] = step

    def _step_of(self, site: Site, call: FrameType, calls: list[FrameType]) -> Step:
        step = step_of(site, call)
        if call is not calls[-1]:
            step.add_arguments_of(calls[-1], parents_only=True)
        if step.method in ("sql", "read.table"):
            words = dict.fromkeys(word for text in step.texts for word in words_in(text))
            step.parents += [self._views[word] for word in words if word in self._views]
            if view := view_made_by(step.texts):
                self._note_view(view, step)
        return step

    def _note_view(self, name: str, step: Step) -> None:
        self._views.pop(name.lower(), None)
        self._views[name.lower()] = step
        if len(self._views) > _MAX_VIEWS:
            del self._views[next(iter(self._views))]
