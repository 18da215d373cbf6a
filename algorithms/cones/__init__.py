"""The subproblems as cone programs in cvxpy: the readable reference for the fast code.

Programs take seconds and shares, never hertz and bits, which would ruin their conditioning.
"""
