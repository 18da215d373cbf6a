"""Reads the unit in a column header. If any part of the unit is unclear, there is no unit."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from jc5a.envs.inputs.units import ENERGY, POWER, SIZE, WORK, Quantity, Unit

_LONGEST_HEADER = 200
_SUPERSCRIPTS = re.compile("[\u207a\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_TIMES = re.compile(r"(?:[*\u00d7\u00b7]|(?<=[\W\d_])[xX])\s*(?=10|1[eE,]|2\^)")
_TOKEN = re.compile(
    r"(?P<number>\u00d7?(?:\d+\^[+-]?\d+|\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?))"
    r"|(?P<word>[^\W\d_]+\d*|[%\u2030^/])|(?P<mark>[][(){},:;])"
)
_SCALE_WORDS = {
    word: Decimal(10) ** exponent
    for exponent, words in (
        (2, "hundred hundreds"),
        (3, "thousand thousands"),
        (6, "million millions mio mln"),
        (9, "billion billions bn"),
    )
    for word in words.split()
}
_SCALE_LETTERS = {"k": Decimal("1e3"), "K": Decimal("1e3"), "M": Decimal("1e6")}
_SCALE_LETTERS["G"] = Decimal("1e9")
_WEAK = {"cycles", "cpucycles", "min"}
_FILLERS = {"in", "of", "unit", "units"}
_HARMLESS = re.compile(r"total|max|mean|avg|approx|input|cpu|relative|number|unix|epoch|utc")
# Words that make a unit unclear: `_DOUBT` anywhere, and `_DOUBT_BEFORE` just before the unit.
_DOUBT = re.compile(
    r"[%\u2030^]|log\d+|ln|e\d+|.*illi?(on|ard).*|mil+[ei]?s?|mil+ones|mn|mrd|ths|tsd|tausend"
    r"|(kilo|mega|giga|tera|centi|deci|micro|nano|pico)s?|lakhs?|crores?|dozens?|tens?|half"
    r"|(ten|hundred|thousand)ths?|percent|тыс|млн|млрд|.*[十百千万萬亿億兆毫微].*"
)
_DOUBT_BEFORE = re.compile(r"per|/|log|sqrt|squared?|\d.*|.*\d{3}")
_NUMERATORS = re.compile(r"1|[kmg]?(b|bits?|bytes?|cycles?|m|j)")


@dataclass(frozen=True)
class Phrase:
    """A header's name, in lower case and without spaces, and the units that it may mean.

    `scale` is a multiplier that stands with no unit. A `weak` unit may be just part of the name.
    `by_case` holds milli and mega, if only letter case tells them apart. `doubtful` marks a capital
    M that was read as milli.
    """

    name: str = ""
    units: tuple[Unit, ...] = ()
    scale: Decimal | None = None
    weak: bool = False
    by_case: tuple[Unit, ...] = ()
    doubtful: bool = False


@dataclass(frozen=True)
class _Token:
    text: str
    gap: str
    """What stands between it and the token before."""
    part: int
    """Brackets, commas and the stroke of `t/ms` begin a new part."""
    bracketed: bool

    @property
    def word(self) -> str:
        return "per" if self.text == "/" else self.text.casefold()

    @property
    def is_number(self) -> bool:
        return self.text[0].isdecimal() or self.text[0] == "\u00d7"


def words_of(header: str) -> list[str]:
    """A header's words in lower case: 'TaskSize (kbit)' has task, size and kbit."""
    return [token.word for token in _tokens(header)]


@lru_cache(maxsize=4096)
def read_header(header: str, quantity: Quantity) -> Phrase:
    """The name and unit in a header. It has no unit if any part of the unit is in doubt."""
    tokens = [token for token in _tokens(header) if token.word not in _FILLERS]
    if [token.word for token in tokens[-2:]] in (["per", "task"], ["per", "job"]):
        tokens = tokens[:-2]
    tokens, scale = _without_scale(tokens, quantity)
    name = _name(tokens, quantity)
    if scale is None or any(_DOUBT.fullmatch(token.word) for token in name):
        return Phrase()
    spelling, squeezed = tokens[len(name) :], _squeezed(name)
    if not spelling:
        return Phrase(squeezed, scale=None if scale == 1 else scale)
    units = quantity.spellings[_squeezed(spelling)]
    if _in_doubt(name, spelling) or (scale != 1 and units[0].kind == "decibel"):
        return Phrase()
    weak = scale == 1 and not spelling[0].bracketed and _squeezed(spelling) in _WEAK
    units, written = tuple(unit.times(scale) for unit in units), spelling[0].text
    if units[1:] and quantity in (POWER, ENERGY):
        # In `TX_MW` and `txMw`, the style of the header can explain the capital M.
        mega = written[0] == "M" and written[:2].isupper() and not header.isupper()
        doubtful = written[0] == "M" and not mega
        return Phrase(squeezed, (units[mega],), by_case=units, doubtful=doubtful)
    doubtful = written in ("Ms", "Mm") and spelling[0].bracketed
    return Phrase(squeezed, units, weak=weak, doubtful=doubtful)


def read_stated(text: str, quantity: Quantity) -> Unit | None:
    """The unit that a user names, such as `kB` or `1e6 bits`. Here letter case is trusted."""
    tokens = [token for token in _tokens(text) if token.word not in _FILLERS]
    scale = Decimal(1)
    while tokens and (factor := _factor(tokens[0])):
        tokens, scale = tokens[1:], scale * factor
    units = quantity.spellings.get(_squeezed(tokens), ())
    if len(units) > 1:
        written = "".join(token.text for token in tokens)
        if written.endswith(("mb", "gb")):
            return None
        larger = written.startswith("M") if quantity in (POWER, ENERGY) else written.endswith("B")
        units = (units[larger],)
    if not units or not 1e-20 <= scale <= 1e20 or (scale != 1 and units[0].kind == "decibel"):
        return None
    return units[0].times(scale)


@lru_cache(maxsize=4096)
def _tokens(header: str) -> tuple[_Token, ...]:
    if len(header) > _LONGEST_HEADER:
        return ()
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", header))
    text = re.sub("[\u03bc\u039c]", "u", text)
    for old, new in (("\u2212", "-"), ("\u00b0", " deg "), ("**", "^")):
        text = text.replace(old, new)
    text = re.sub(r"\s*\^\s*[{(]([+-]?\d+)[})]", r"^\1", text)
    text = _TIMES.sub(" \u00d7", re.sub(r"(?<=00)s(?= of )", "", text))
    tokens: list[_Token] = []
    part = depth = end = 0
    for match in _TOKEN.finditer(text):
        gap, end = text[end : match.start()], match.end()
        # In `t/ms` the stroke brings in the unit; in `bits/s` it divides.
        stroke = match[0] == "/" and not (tokens and _NUMERATORS.fullmatch(tokens[-1].word))
        if match["mark"] or stroke:
            part += 1
            depth = max(depth + (match[0] in "([{") - (match[0] in ")]}"), 0)
            continue
        for piece in re.split(r"(?<=[a-z])(?=[A-Z])", match[0]):
            tokens.append(_Token(piece, gap, part, depth > 0))
            gap = ""
    return tuple(tokens)


def _squeezed(tokens: list[_Token]) -> str:
    return "".join(token.word for token in tokens)


def _factor(token: _Token) -> Decimal | None:
    """The value of a number or a word such as 'million', if it can be read only one way."""
    text = token.word.lstrip("\u00d7")
    if power := re.fullmatch(r"(10|2)\^([+-]?\d\d?)", text, re.ASCII):
        return Decimal(power[1]) ** int(power[2])
    if re.fullmatch(r"10{0,2}(,000)+", text):
        return Decimal(text.replace(",", ""))
    # 10e6 is written for a million as often as for ten, and 1.000 for a thousand as for one.
    if re.fullmatch(r"(?!10e|[1-9]\d*\.\d{3}$)\d{1,20}(\.\d{1,20})?(e[+-]?\d\d?)?", text, re.ASCII):
        return Decimal(text)
    return _SCALE_WORDS.get(text)


def _without_scale(tokens: list[_Token], quantity: Quantity) -> tuple[list[_Token], Decimal | None]:
    """The other tokens, and the header's multiplier: 1 if it has none, `None` if in doubt."""
    last = tokens[-1] if tokens else None
    if last and last.bracketed and last.text in _SCALE_LETTERS and quantity in (SIZE, WORK):
        rest, scale = _without_scale(tokens[:-1], quantity) if _alone(tokens) else (tokens, None)
        return rest, _SCALE_LETTERS[last.text] if scale == 1 else None
    places = [at for at in range(len(tokens)) if _scales(tokens, at)]
    if not places:
        return tokens, Decimal(1)
    before, found = tokens[: places[0]], tokens[places[0] : places[-1] + 1]
    numbers = [token for token in found[found[0].text == "1" :] if token.is_number]
    if len(found) > len(places) or len(numbers) > 1 or (before and before[-1].word == "per"):
        return tokens, None
    scale = Decimal(1)
    for token in found:
        factor = _factor(token)
        if not factor or not _is_round(factor) or _is_bare(token, tokens):
            return tokens, None
        scale *= factor
    return before + tokens[places[-1] + 1 :], scale if 1e-20 <= scale <= 1e20 else None


def _alone(tokens: list[_Token]) -> bool:
    """Whether the last token is the only one in its part of the header."""
    return len(tokens) > 1 and tokens[-2].part != tokens[-1].part


def _scales(tokens: list[_Token], at: int) -> bool:
    """Whether a token may be a multiplier. The 2 of 'sensor 2 size' is just part of a name."""
    token = tokens[at]
    if not token.is_number:
        return token.word in _SCALE_WORDS
    before_word = any(after.word in _SCALE_WORDS for after in tokens[at + 1 : at + 2])
    return token.bracketed or before_word or not re.fullmatch(r"(?!10)[1-9]\d*", token.text)


def _is_round(factor: Decimal) -> bool:
    """A power of ten or of 1024. Anything else may be a mangled power, as 106 is."""
    return factor.normalize().as_tuple().digits == (1,) or factor in (2**10, 2**20, 2**30)


def _is_bare(token: _Token, tokens: list[_Token]) -> bool:
    """Whether a small number is a separate word, as in `node_10_bits` but not in `time_10ms`."""
    after = tokens[tokens.index(token) + 1 :][:1]
    attached = any(not each.gap or each.word in _SCALE_WORDS for each in after)
    return token.text in ("10", "100") and not token.bracketed and not attached


def _name(tokens: list[_Token], quantity: Quantity) -> list[_Token]:
    """What is left when the longest spelling of a unit is taken off the end."""
    for at in range(max(len(tokens) - 8, 0), len(tokens)):
        spelling = tokens[at:]
        # The k of `D_k (bits)` is no prefix, but `cycles (per bit)` is one unit.
        whole = all(
            token.part == before.part or token.word == "per" for before, token in pairwise(spelling)
        )
        if whole and _squeezed(spelling) in quantity.spellings:
            return tokens[:at]
    return tokens


def _in_doubt(name: list[_Token], spelling: list[_Token]) -> bool:
    """Whether something in the name may belong to the unit."""
    first = spelling[0]
    if len(first.text) == 1 and not first.bracketed and spelling[1:] and spelling[1].gap:
        # `task_k_bits` and `D k bits` may be task k's bits, or kilobits.
        after_symbol = any(len(token.text) == 1 for token in name[-1:])
        if spelling[1].gap != " " or after_symbol or len(spelling[1].text) == 1:
            return True
    if any(token.bracketed and token.text in _SCALE_LETTERS for token in name):
        return True
    beside = [token for token in name if token.part == first.part]
    if not beside:
        return False
    if first.bracketed:
        return not all(_HARMLESS.fullmatch(token.word) for token in beside)
    # `powermW` splits into powerm and W, and `B cycles` may be billions.
    split_prefix = not first.gap and len(first.text) == 1 and beside[-1].word[-1] in "mkun"
    capital = beside[-1].text in ("B", "T", "MM") and first.gap == " "
    return split_prefix or capital or bool(_DOUBT_BEFORE.fullmatch(beside[-1].word))
