"""Numbers as text, for tables and messages."""

HUGE = 1e7
"""A number of this size or more is printed in scientific notation."""


def number_text(value: float, decimals: int) -> str:
    """A number such as `12.35` or `1.23e+101`. A huge number has at least two decimals."""
    return f"{value:z.{decimals}f}" if abs(value) < HUGE else f"{value:.{max(decimals, 2)}e}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as `1 job` or `2 jobs`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
