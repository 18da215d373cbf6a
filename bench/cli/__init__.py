"""The command line. Each command is a module with a function `run(arguments) -> exit code`."""

from jc5a.bench.cli.parser import main

__all__ = ["main"]
