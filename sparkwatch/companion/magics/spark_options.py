"""The options of `%%spark`: our own, and those that notebooks written for sparkmagic have."""

from __future__ import annotations

import argparse
import importlib.util

from ..livy import snippets
from .arguments import Parser

#: sparkmagic's `-n -1` asks for every row. Spark's `limit` takes Java's `int`, and gets one more.
_ALL_ROWS = 2**31 - 2
#: sparkmagic's default for `-r`.
_SAMPLE_FRACTION = 0.1


def _is_true(text: str) -> bool:
    return text.lower() not in ("false", "no", "0", "")


PARSER = Parser(
    "%%spark [-l python|scala|sql|r] [-o VARIABLE] [-n ROWS] [-q] [-m sample [-r PART]]"
)
PARSER.add_argument("-l", "--language", type=str.lower, choices=snippets.KINDS)
PARSER.add_argument("-c", "--context", type=str.lower, choices=snippets.KINDS)
PARSER.add_argument("-o", "--output")
PARSER.add_argument("-n", "--maxrows", type=int)
PARSER.add_argument("-q", "--quiet", type=_is_true, nargs="?", const=True, default=False)
PARSER.add_argument("-m", "--samplemethod", type=str.lower, choices=("take", "sample"))
PARSER.add_argument("-r", "--samplefraction", type=float, default=_SAMPLE_FRACTION)
# These change nothing: a kernel has one session, and columns keep the types that Spark gives.
PARSER.add_argument("-s", "--session")
PARSER.add_argument("-e", "--coerce")


def read_options(line: str) -> argparse.Namespace:
    """Besides the flags, the result has `fraction`, which is None unless rows are sampled."""
    options = PARSER.read(line)
    # To sparkmagic, the context "spark" is the session's own language, and not Scala.
    if options.context not in (None, "spark"):
        options.language = options.context
    if options.maxrows is not None and options.maxrows < 0:
        options.maxrows = _ALL_ROWS
    if options.maxrows == 0:
        PARSER.error("-n must be at least 1, or -1 for all rows")
    if not 0 <= options.samplefraction <= 1:
        PARSER.error("-r must be between 0 and 1")
    options.fraction = options.samplefraction if options.samplemethod == "sample" else None
    if options.output is not None and not options.output.isidentifier():
        PARSER.error(f'"{options.output}" is not a name for a variable')
    if options.output and not importlib.util.find_spec("pandas"):
        PARSER.error("-o needs pandas in the kernel. Install it with %pip install pandas")
    return options
