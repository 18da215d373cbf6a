"""Opens and decodes a user's file. No other module does this."""

import codecs
from collections.abc import Collection
from pathlib import Path

from jc5a.envs.common import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK_BYTES = 2**16

ASSUMED_CODE_PAGE = "Windows-1252"
# Its five unassigned bytes stay as they are, so that different names never become one.
_WINDOWS_1252 = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)
}
_CODE_PAGES = (
    *("gb18030", "cp950", "cp932", "euc_jp", "cp949", "cp874"),
    *(f"cp{number}" for number in (1250, 1251, *range(1253, 1259), 850, 866)),
    *("koi8_r", "mac_roman"),
)


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """A file's content, refused unread if it is larger than the limit."""
    try:
        if (size := path.stat().st_size) <= limit_bytes:
            # `read(n)` allocates n bytes, so it is never asked for the limit. A pipe has no size.
            chunks, left = list[bytes](), limit_bytes + 1
            with path.open("rb") as file:
                while chunk := file.read(min(left, _CHUNK_BYTES if chunks else size + 1)):
                    chunks.append(chunk)
                    left -= len(chunk)
            if left:
                return b"".join(chunks)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    raise InputError(f"{path}: larger than the limit of {limit_bytes / 2**20:g} MB")


def decode_text(content: bytes, path: Path) -> str:
    """Decode by byte-order mark, else as UTF-16 or UTF-8, else as Windows-1252."""
    return decode(content, path)[0]


def decode(
    content: bytes, path: Path, code_page: str | None = None, expected: Collection[str] = ()
) -> tuple[str, str | None]:
    """Return the text, and its code page if it is not Unicode.

    A file that is not Unicode is decoded with `code_page`. Without one, the function looks for
    a code page in which the text contains the `expected` words.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if encoding:
        text, page = _decoded(content, encoding), None
        if text is None:
            raise InputError(f"{path}: is not valid {encoding} text; save it again as UTF-8")
    else:
        text, page = _decode_unmarked(content, path, code_page, expected)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: is not a text file, since line {line} holds a NUL byte")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), page


def _decode_unmarked(
    content: bytes, path: Path, code_page: str | None, expected: Collection[str]
) -> tuple[str, str | None]:
    text, page = _decoded(content, "utf-8"), None
    if text is None and code_page:
        if (text := _decoded(content, code_page)) is None:
            raise InputError(f"scenario.encoding: {path} is not {code_page}; save it as UTF-8")
        return text, code_page
    if text is None:
        # Keys and numbers are ASCII in every legacy code page, so only free text can differ.
        text, page = content.decode("latin-1").translate(_WINDOWS_1252), ASSUMED_CODE_PAGE
    words = [word.casefold() for word in expected if not word.isascii()]
    if not _spells(text, words):
        for candidate in _CODE_PAGES:
            if (other := _decoded(content, candidate)) and _spells(other, words):
                return other, candidate
    return text, page


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except ValueError:
        return None


def _spells(text: str, words: list[str]) -> bool:
    return all(word in text[:_CHUNK_BYTES].casefold() for word in words)
