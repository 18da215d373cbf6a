"""The text of a label, and the mathematics that it may hold under `math=true`."""

import re
import textwrap
from functools import cache

from jc5a.envs.common import InputError, brief

_MATHEMATICS = re.compile(r"((?<!\\)\$.*?(?<!\\)\$)", re.DOTALL)
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.?|\^\^|[%#&]", re.DOTALL)
# A label goes into a .tex file, so it may use only commands that are known to be harmless.
_BESIDES_SYMBOLS = r"""
    \frac \sqrt \left \right \hat \bar \tilde \vec \dot \ddot \overline \widehat \widetilde
    \mathrm \mathit \mathbf \mathsf \mathtt \mathcal \boldsymbol \text \operatorname
    \min \max \arg \sup \inf \lim \log \ln \exp \sin \cos \tan \det \Pr \ne \to
    \times \div \ast \prime \dagger \emptyset \ldots \dots \quad \{ \} \| \, \; \! \% \_ \$ \#
"""
# Matplotlib draws these, but LaTeX needs more than amsmath and amssymb for them.
_NEED_A_PACKAGE = {r"\mathscr", r"\rightangle"}


def split_mathematics(label: str) -> list[str]:
    """Split a label so that every second piece is a checked `$...$`, which is safe in LaTeX."""
    pieces = _MATHEMATICS.split(label)
    if re.search(r"(?<!\\)\$", pieces[-1]):
        raise InputError(
            f"math: {brief(label)} has a $ with no partner; write \\$ for a dollar sign"
        )
    for formula in pieces[1::2]:
        if fault := _fault(formula):
            raise InputError(f"math: {brief(label)} is not valid mathematics: {fault}")
    return pieces


@cache
def _fault(formula: str) -> str:
    from matplotlib.mathtext import MathTextParser

    for token in _TOKEN.findall(formula):
        if token not in _allowed_commands():
            return f"a label cannot use {token}"
    if not formula[1:-1].strip():
        return "there is nothing between the two $"
    try:
        MathTextParser("path").parse(formula)
    except (ValueError, RecursionError) as error:
        return re.sub(r"^\w+Exception: |\s*\(at char.*", "", str(error).splitlines()[-1])
    # Matplotlib reads \text{...} up to the first }, and LaTeX up to the matching one.
    bare = _TOKEN.sub("", formula)
    return "" if bare.count("{") == bare.count("}") else "its braces do not match"


@cache
def _allowed_commands() -> set[str]:
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    symbols = (each for each in get_builtin_uni2latex_dict().values() if "ensuremath" in each)
    commands = {*re.findall(r"\\[A-Za-z]+", " ".join(symbols)), *_BESIDES_SYMBOLS.split(), "\\ "}
    return commands - _NEED_A_PACKAGE


def wrap(text: str, width: int) -> str:
    """Break a text into lines, but never inside `$...$`."""
    glued, formulas = _MATHEMATICS.subn(lambda match: match[0].replace(" ", "\0"), text)
    lines = textwrap.fill(
        glued, width, break_long_words=not formulas, break_on_hyphens=not formulas
    )
    return lines.replace("\0", " ")
