"""Text for pdfLaTeX. Plain text needs no package there."""

import re
import unicodedata

from jc5a.bench.analysis import split_mathematics

_SPECIAL = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "\u00b1": r"$\pm$",
    "\u2020": r"\dag{}",
    "\u2013": "--",
    "\u2212": "$-$",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u0327": "c",
}
# pylatexenc knows more characters than these, but its commands for them need packages.
_NEEDS_NO_PACKAGE = re.compile(
    "(?![«»ÐÞðþĄąĐđĘęĮįŉŊŋŲų])"
    "[\u00a1-\u017f\u0391-\u03c9ϑϕϖ\u03f1ϵ\u2012-\u2019\u2070-\u209c\u2190-\u2199“”‡•…‰\u2032″€℃ℏ\u2113™"
    "↦⇐⇒⇔∀∂∃∆∇∈∉∏∑∓\u2217∘∙√∝∞∠∥∧\u2228∩\u222a∫\u223c≃≅≈≠≡≤≥≪≫⊂⊃⊆⊇⊕⊗⊙⊥⋅⋆⋯⌈⌉⌊⌋⟨⟩]"
)


def latex_text(text: str, math: bool = False) -> str:
    """Text that pdfLaTeX prints as it is. A letter that it lacks appears as its code point.

    With `math`, each `$...$` stays mathematics.
    """
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    if not math:
        return "".join(map(_character, text))
    return "".join(
        re.sub("[^ -~]", lambda match: rf"\mbox{{{_character(match[0])}}}", piece)
        if at % 2
        else "".join(map(_character, piece.replace(r"\$", "$")))
        for at, piece in enumerate(split_mathematics(text))
    )


def _character(character: str) -> str:
    if character in _SPECIAL or " " <= character <= "~":
        return _SPECIAL.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    command = get_builtin_uni2latex_dict().get(ord(character))
    usable = command and _NEEDS_NO_PACKAGE.match(character)
    return f"{{{command}}}" if usable else f"[U+{ord(character):04X}]"
