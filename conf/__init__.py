"""Hydra configuration. It is a package so that the wheel ships it."""
