"""Noticing an import must not change how it ends."""

import sys
from importlib import import_module

import pytest

from sparkwatch.companion.hooks.imports import when_imported


class OldFinder:
    """As six before 1.16 adds one."""

    def find_module(self, name, path=None):
        return None


@pytest.mark.filterwarnings("ignore::ImportWarning")
def test_a_missing_module_is_reported_as_missing_beside_an_old_finder(monkeypatch):
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, OldFinder()])
    when_imported("not_installed", lambda module: None)
    with pytest.raises(ModuleNotFoundError):
        import_module("not_installed")
