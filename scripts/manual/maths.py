"""Formulas as MathML, which a browser shows without a script or a network."""

import html
import logging
import re

from latex2mathml.converter import convert

_LOG = logging.getLogger("mkdocs.plugins.manual")
# pymdownx.arithmatex finds `$...$` and `$$...$$` in a page, and marks them like this.
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
# latex2mathml copies a command that it does not know into its output.
_UNKNOWN_COMMAND = re.compile(r"\\[A-Za-z]+")


def typeset(page_html: str, page_name: str) -> str:
    """Replace each formula of a page by MathML. A faulty formula logs a warning."""

    def replace(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2]).strip()
        try:
            mathml = convert(latex, display="block" if tag == "div" else "inline")
        except Exception as error:  # The errors of latex2mathml have no common base class.
            _LOG.warning(f"{page_name}: cannot read the formula '{latex}': {error!r}")
            return match[0]
        if unknown := _UNKNOWN_COMMAND.search(mathml):
            _LOG.warning(f"{page_name}: unknown command {unknown[0]} in the formula '{latex}'")
        return f'<{tag} class="formula">{mathml}</{tag}>'

    return _FORMULA.sub(replace, page_html)
