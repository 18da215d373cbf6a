"""Bytes to text: the one place where a user's file is opened and decoded."""

import codecs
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
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: is not valid {encoding} text") from None
        # Keys and numbers are ASCII in every legacy code page, so only free text can differ.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
