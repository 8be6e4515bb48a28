"""Parses the options on a magic's line, and raises an error where argparse would exit."""

from __future__ import annotations

import argparse
import shlex
from typing import NoReturn

from ...configuration.syntax import tidy
from ..errors import MagicError


class UsageError(MagicError):
    pass


class Parser(argparse.ArgumentParser):
    def __init__(self, usage: str) -> None:
        super().__init__(usage=usage, add_help=False, allow_abbrev=False)

    def read(self, line: str) -> argparse.Namespace:
        try:
            return self.parse_args(shlex.split(tidy(line)))
        except ValueError as error:
            self.error(str(error))

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}.\nUsage: {self.usage}")
