"""Finds the line to which a cell's error points."""

from __future__ import annotations

import re

from ..description.run import RunError
from .user_code import UserCode

#: A frame of a Python worker's traceback, and the place that Spark 4 names for a DataFrame call.
_NAMED_PLACES = (
    re.compile(r'^ *File "(.+)", line (\d+), in ', re.MULTILINE),
    re.compile(r'" was called from\s+(\S.*):(\d+)$', re.MULTILINE),
)


def add_place(described: RunError, error: BaseException, user_code: UserCode) -> None:
    traceback = error.__traceback__
    while traceback:
        frame = traceback.tb_frame
        if site := user_code.site_at(traceback):
            place = site.place()
            outer = described.place and (described.place.caller or described.place)
            # With `%%time` two frames are the cell's own, and the outer is only the magic's line.
            is_top_of_cell = frame.f_code.co_name == "<module>" and not place.file
            described.place = place if is_top_of_cell else place._replace(caller=outer)
        traceback = traceback.tb_next
    raised_at = described.place
    for form in _NAMED_PLACES if described.is_from_spark else ():
        for file, line in reversed(form.findall(described.text)):
            if user_code.is_known(file) and (text := user_code.text_of_file(file)):
                caller = raised_at and (raised_at.caller or raised_at)
                described.place = text.place_at(int(line))._replace(caller=caller)
                described.is_place_named = True
                return
