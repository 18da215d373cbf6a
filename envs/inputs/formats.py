"""Recognises file formats that jc5a does not read, so that an error can name the format."""

import io
import re
import zipfile
from pathlib import Path

from jc5a.envs.common import InputError

ZIP_MARK = b"PK\x03\x04"
_MARKS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file",
    b"MATLAB 7.3 MAT": "a MATLAB .mat file",
    b"\x93NUMPY": "a NumPy .npy file",
    b"\x89HDF": "an HDF5 file",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow or Feather file",
    b"SQLite format 3": "an SQLite or GeoPackage database",
    b"\0\0\x27\x0a": "a shapefile",
    b"\x1f\x8b": "a gzip archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    **{bytes([0x80, protocol]): "a Python pickle" for protocol in range(2, 6)},
}
_ZIP_MEMBERS = {
    ".npy": "a NumPy .npz file",
    "data.pkl": "a PyTorch file",
    "workbook.bin": "a binary Excel .xlsb file",
    "word/document.xml": "a Word document",
    "META-INF/manifest.xml": "an OpenDocument file",
    ".kml": "a KMZ file",
    ".shp": "a zipped shapefile",
}
_ADVICE = {
    "Git LFS": "download the real file with git lfs pull",
    "NumPy": "write it with numpy.savetxt",
    " archive": "unpack it first",
    "pickle": "save the table as CSV, since loading a pickle can run any code",
}
_RECIPES = (
    "read it with pandas and pass the DataFrame, or save it as CSV; "
    "the manual has recipes under 'Other formats' in docs/tables.md"
)
WKT_ADVICE = f"WKT geometry, which is not read as coordinates; {_RECIPES}"
WKT = re.compile(r"\b(MULTI)?(POINT|LINESTRING|POLYGON) ?(Z|M|ZM)? ?\(", re.IGNORECASE)
_XML_KINDS = {
    r"<(html|table)\b": "HTML",
    r"<gpx\b": "a GPX file",
    r"<kml\b": "a KML file",
    r"<fcd-export\b": "SUMO XML (floating car data)",
}
_TEXT_KINDS = {
    r"\Aversion https://git-lfs": "a Git LFS pointer",
    r"^ *\$(node_\(\d+\) set |ns_ at )": "an ns-2 movement file",
}
_XML = re.compile(r"\s*<(\?xml|!|[\w:-]+\s+[\w:-]+=|[\w:-]+>\s*<[\w:-]+[^,;\t]*</)")
# JSON under a comment or a code fence is invalid. Report it as JSON, and not as a table.
_JSON = re.compile(r'\s*+(?:(?://|```).*\n\s*+)*+(\{\s*["}]|\[\s*[\[\]{])')


def binary_format(content: bytes, path: Path) -> str | None:
    """The name of a recognised format that is neither text nor an .xlsx workbook."""
    if content.startswith(ZIP_MARK):
        return _zipped_format(content)
    if path.suffix.lower() == ".mat" and 0 in content[:20]:
        return "a MATLAB .mat file"  # Version 4 has no mark.
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def text_format(text: str) -> str | None:
    """The name of a recognised text format that is not a table."""
    head = text[:20_000]
    kinds = _XML_KINDS | {"": "XML"} if _XML.match(head[:2000]) else _TEXT_KINDS
    return next((name for mark, name in kinds.items() if re.search(mark, head, re.I | re.M)), None)


def is_json(text: str) -> bool:
    """Whether a text starts like a JSON object or a JSON list of records."""
    return _JSON.match(text) is not None


def not_a_table(path: Path, name: str) -> InputError:
    """The error for a file in the named format."""
    advice = next((text for word, text in _ADVICE.items() if word in name), None)
    return InputError(f"{path}: is {name}, which is not read as a table; {advice or _RECIPES}")


def _zipped_format(content: bytes) -> str | None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.namelist()
    except Exception:  # zipfile has no one error for a damaged file; the workbook reader says why
        return None
    for ending, name in _ZIP_MEMBERS.items():
        if any(member.endswith(ending) for member in members):
            return name
    return None if "[Content_Types].xml" in members else "a zip archive"
