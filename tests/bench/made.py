"""Output folders in states that are slow or impossible to reach by running."""

import os
from pathlib import Path


def hold_open(monkeypatch, *paths):
    """Have these files refuse to be replaced or deleted, as on Windows while Excel has them."""
    held = {Path(path).absolute() for path in paths}

    def guarded(function, at):
        def call(*arguments, **keywords):
            if Path(arguments[at]).absolute() in held:
                raise PermissionError(13, "Access is denied")
            return function(*arguments, **keywords)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 0))
