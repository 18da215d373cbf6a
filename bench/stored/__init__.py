"""Stored runs from Python. Nothing here runs an algorithm."""

from jc5a.bench.stored.tables import load

__all__ = ["load"]
