"""Placement (the paper's SP1): choose where each task runs, at fixed UAV positions.

A route is one way to run a task: on its ISD, on the MBS, or on a UAV. `Options` lists the routes of
every task. In this package, `route` is an index into that list.
"""
