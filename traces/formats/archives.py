"""Compressed files and archives: how to tell them by their first bytes, and which file to take from one."""

import bz2
import gzip
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from ...foundation.errors import SojournError, option, quoted, unknown_name
from ..cells.names import listed

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError)

# Each pattern matches the first bytes of a file.
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ": lzma.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": zstd.open,
}
_UNSUPPORTED = {b"7z\xbc\xaf\x27\x1c": "7z", b"Rar!\x1a\x07": "RAR", b"\x04\x22\x4d\x18": "LZ4"}
_WORKBOOK_PARTS = {"_rels/.rels", "xl/workbook.xml", "content.xml"}
_SYSTEM_FILE = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^./]|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_DOCUMENT = re.compile(
    r"(?:^|/)(?:read_?me|licen[cs]e|copying|notice|citation|changelog|(?:md5|sha\d+)sums?)[^/]*$"
    r"|\.(?:md|rst|pdf|docx?|html?|png|jpe?g|svg|md5|sha\d+|py|r|ipynb|sh)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unpacked:
    """A stream of unpacked bytes. One that comes from an archive also has the name of its file there."""

    stream: IO[bytes]
    member: str | None = None
    was_chosen: bool = False  # The archive holds several files that could be the trace.


def unpack(name: str, packed: IO[bytes], wanted: str | int | None) -> Unpacked | None:
    """Undo one layer of packing, or return None if there is none. `wanted` chooses a file of an archive."""
    start = packed.read(512)
    packed.seek(0)
    for pattern, decompress in _DECOMPRESSORS.items():
        if re.match(pattern, start):
            return Unpacked(decompress(packed))
    for magic, kind in _UNSUPPORTED.items():
        if start.startswith(magic):
            raise SojournError(f"{quoted(name, 200)} is packed as {kind}. Unpack it first.")
    if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
        return _from_tar(name, packed, wanted)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_zip(name, packed, wanted)
    return None


def _from_tar(name: str, packed: IO[bytes], wanted: str | int | None) -> Unpacked:
    archive = tarfile.TarFile(fileobj=packed)
    files = {each.name.removeprefix("./"): each for each in archive if each.isfile()}
    member, was_chosen = _choose(name, list(files), wanted)
    stream = archive.extractfile(files[member])
    assert stream is not None
    return Unpacked(stream, member, was_chosen)


def _from_zip(name: str, packed: IO[bytes], wanted: str | int | None) -> Unpacked | None:
    try:
        archive = zipfile.ZipFile(packed)
    except (zipfile.BadZipFile, NotImplementedError):
        raise SojournError(
            f"{quoted(name, 200)} is a zip archive or a workbook that is damaged or cut short."
        ) from None
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return None  # A workbook is a zip archive too, and has a reader of its own.
    files = [each for each in archive.namelist() if not each.endswith("/")]
    member, was_chosen = _choose(name, files, wanted)
    try:
        return Unpacked(archive.open(member), member, was_chosen)
    except RuntimeError:
        raise SojournError(
            f"{quoted(name, 200)} has a password, or an unusual method of compression. Unpack it first."
        ) from None


def _choose(name: str, files: list[str], wanted: str | int | None) -> tuple[str, bool]:
    """The file that holds the trace, and whether the user had to choose it."""
    files = [file for file in files if not _SYSTEM_FILE.search(file)]
    candidates = [file for file in files if not _DOCUMENT.search(file)] or files
    if not candidates:
        raise SojournError(f"The archive {quoted(name, 200)} is empty. A trace needs at least one job.")
    if len(candidates) == 1 and wanted not in files:
        return candidates[0], False
    if wanted is None:
        raise SojournError(
            f"The archive {quoted(name, 200)} holds several files: {listed(candidates)}. "
            f"Choose one with {option('sheet', 'NAME')}."
        )
    return (str(wanted) if wanted in files else chosen_by_user("file", wanted, candidates)), True


def chosen_by_user(kind: str, wanted: str | int, names: list[str]) -> str:
    """The name that the user means by a name in any case, or by a number that counts from 1."""
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    name = (by_number | {name.lower(): name for name in names}).get(str(wanted).lower())
    if name is None:
        raise unknown_name(kind, wanted, names)
    return name
