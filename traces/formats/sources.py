"""Getting a trace's bytes: from a file, a bundled sample or a stream, unpacked and within limits."""

import io
import mmap
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from ...foundation.errors import SojournError, quoted, unknown_name
from .archives import DAMAGE, unpack

SAMPLES = Path(__file__).parents[1] / "samples"
LONGEST_LINE = 2**20
LARGEST_UNPACKED = 4 * 2**30
# Real traces pack 3 to 30 times. Small files may pack any number of times.
MAX_PACKED, ALWAYS_UNPACKED = 200, 64 * 2**20
MAX_LAYERS = 4  # A .tar.gz has two layers of packing.


@dataclass(frozen=True)
class Source:
    """Bytes that are in memory, or else still in their file, where polars reads them fastest."""

    name: str
    path: Path | None
    data: bytes | None
    size: int
    member: str | None = None  # The name of the file inside an archive.
    was_chosen: bool = False  # The user chose that file among several.

    @property
    def notes(self) -> list[str]:
        """What the user should be told about where the bytes came from."""
        return [f"Read the file {quoted(self.member)} in the archive."] if self.member else []

    def open(self) -> IO[bytes]:
        """As a stream, from the start."""
        if self.data is not None:
            return io.BytesIO(self.data)
        assert self.path is not None
        return self.path.open("rb")

    def read(self, start: int = 0, count: int = -1) -> bytes:
        """Some of the bytes, or all."""
        with self.open() as file:
            file.seek(start)
            return file.read(count)

    def has_byte(self, byte: bytes) -> bool:
        """Whether a byte occurs anywhere. A file is searched in place, which is quicker than to read it."""
        if self.data is not None:
            return byte in self.data
        with self.open() as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
            return mapped.find(byte) >= 0

    @property
    def content(self) -> Any:
        """What to hand to a library that takes a path or bytes."""
        return self.path if self.data is None else self.data


def sample_names() -> dict[str, Path]:
    """The bundled traces, by the name that follows `sample:`."""
    return {path.stem: path for path in sorted(SAMPLES.glob("*.csv"))}


def open_source(where: str | os.PathLike[str] | IO[Any], member: str | int | None = None) -> Source:
    """Open a path, `sample:NAME`, `-` or an open file. `member` chooses among the files of an archive."""
    name = os.fspath(where) if isinstance(where, str | os.PathLike) else str(getattr(where, "name", "input"))
    try:
        if not isinstance(where, str | os.PathLike):
            source = _from_stream(name, where, Path(name) if os.path.isfile(name) else None)
        elif name == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise SojournError("Nothing is piped to standard input. Name a file, or pipe one in.")
            source = _from_stream("standard input", sys.stdin.buffer, None)
        else:
            source = _from_path(name)
        source = _unpacked(source, member)
    except FileNotFoundError:
        samples = ", ".join(f"sample:{sample}" for sample in sample_names())
        raise SojournError(
            f"There is no file {quoted(name, 200)}. Check the path, or try {samples}."
        ) from None
    except (OSError, ValueError, *DAMAGE) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise SojournError(f"Cannot read {quoted(name, 200)}: {reason}.") from None
    if source.size == 0:
        raise empty_file(source.name)
    return source


def check_unpacked_size(name: str, unpacked: int, packed: int) -> None:
    """Refuse what would fill the memory when unpacked."""
    if unpacked > min(LARGEST_UNPACKED, max(ALWAYS_UNPACKED, MAX_PACKED * packed)):
        raise SojournError(
            f"{quoted(name, 200)} is too large: the limit on unpacked size is {LARGEST_UNPACKED >> 30} GiB, "
            f"and {MAX_PACKED} times the packed size. If it is a real trace, save it as a plain file."
        )


def empty_file(name: str) -> SojournError:
    """The refusal of a file that holds nothing."""
    return SojournError(f"{quoted(name, 200)} is empty. A trace needs at least one job.")


def line_too_long(name: str, line: int) -> SojournError:
    """The refusal of a line above the limit."""
    return SojournError(
        f"{quoted(name, 200)}, line {line}: the line is longer than the limit of {LONGEST_LINE >> 20} MiB. "
        "A trace has one job on each line."
    )


def _from_path(name: str) -> Source:
    path = Path(os.path.expanduser(name))
    if name.startswith("sample:"):
        samples, sample = sample_names(), name.removeprefix("sample:").removesuffix(".csv")
        if sample not in samples:
            raise unknown_name("sample", sample, samples)
        path = samples[sample]
    if path.is_dir():
        raise SojournError(f"{quoted(name, 200)} is a folder. Name a trace file.")
    if path.is_file():
        return Source(name, path.resolve(), None, path.stat().st_size)
    with path.open("rb") as pipe:
        return _from_stream(name, pipe, None)


def _from_stream(name: str, stream: IO[Any], path: Path | None) -> Source:
    buffer = io.BytesIO()
    for chunk in _chunks(name, stream):
        buffer.write(chunk)
        check_unpacked_size(name, buffer.tell(), buffer.tell())
    return Source(name, path, buffer.getvalue(), buffer.tell())


def _chunks(name: str, stream: IO[Any]) -> Iterator[bytes]:
    is_first = True
    while chunk := stream.read(LONGEST_LINE + 1):
        if isinstance(chunk, str):
            chunk = chunk.encode(errors="replace")
        # JSON and XML may be one long line. The binary formats hold one of these bytes by chance.
        if is_first and len(chunk) > LONGEST_LINE and not any(mark in chunk for mark in b'\n\r"['):
            raise line_too_long(name, 1)
        is_first = False
        yield chunk


def _unpacked(source: Source, member: str | int | None) -> Source:
    """The source with every layer of compression and archiving undone."""
    original_size = source.size
    for _ in range(MAX_LAYERS + 1):
        with source.open() as packed:
            inner = unpack(source.name, packed, None if source.was_chosen else member)
            if inner is None:
                return source
            buffer = io.BytesIO()
            for chunk in _chunks(source.name, inner.stream):
                buffer.write(chunk)
                share_read = max(packed.tell(), 1) / source.size
                check_unpacked_size(source.name, buffer.tell(), int(original_size * share_read))
                if buffer.tell() > ALWAYS_UNPACKED:
                    # Stop early if, at this rate, the whole file will be over twice the limit.
                    check_unpacked_size(source.name, int(buffer.tell() / share_read / 2), original_size)
        source = replace(
            source,
            data=buffer.getvalue(),
            size=buffer.tell(),
            member=inner.member or source.member,
            was_chosen=inner.was_chosen or source.was_chosen,
        )
    raise SojournError(
        f"{quoted(source.name, 200)} is packed more than the limit of {MAX_LAYERS} times. Unpack it first."
    )
