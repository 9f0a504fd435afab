"""Compressed files and archives, with the clutter that people leave in them."""

import gzip
import io
import tarfile
import zipfile

import pytest

from sojourn import SojournError
from sojourn.traces.formats import sources
from sojourn.traces.formats.archives import zstd

JOBS = b"arrival,service\n1,2\n3,4\n"
CLUTTER = {"README.txt": b"Read me", "d/.DS_Store": b"?", "__MACOSX/d/._t.csv": b"?", "d/notes.pdf": b"%PDF"}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files, format=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=format) as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


PACKED = {
    "zstd": zstd.compress(JOBS),
    "zstd in two frames": zstd.compress(JOBS[:20]) + zstd.compress(JOBS[20:]),
    "tar": tarred({"t.csv": JOBS}, tarfile.GNU_FORMAT),
    "tar.gz with clutter": gzip.compress(tarred(CLUTTER | {"./d/t.csv": JOBS})),
    "tar.zst": zstd.compress(tarred({"t.csv": JOBS})),
    "zip with clutter": zipped(CLUTTER | {"d/": b"", "d/t.csv": JOBS}),
    "gzip in a zip": zipped({"t.csv.gz": gzip.compress(JOBS)}),
    "a zip of one document": zipped({"table.md": JOBS}),
}


@pytest.mark.parametrize("form", PACKED)
def test_gives_the_same_jobs(read, form):
    assert read(PACKED[form]).services.tolist() == [2, 4]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_user_chooses_among_several_files(read, pack):
    archive = pack(CLUTTER | {"may.csv": b"arrival,service\n1,9\n", "june.json": b'{"a": [[1, 2], [3, 4]]}'})
    with pytest.raises(SojournError, match="several files: 'may.csv', 'june.json'.*sheet="):
        read(archive)
    assert read(archive, sheet="may.csv").services.tolist() == [9]
    assert read(archive, sheet="JUNE.json").services.tolist() == [2, 4]
    assert "Read the file 'june.json' in the archive." in read(archive, sheet=2).notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PACKED["zstd"][:-5], "cut short"),
        (tarred({"t.csv": JOBS * 100})[:1000], "cut short"),
        (PACKED["zip with clutter"][:-30], "cut short"),
        (zipped({}), "is empty"),
        (b"7z\xbc\xaf\x27\x1c\x00\x04", "packed as 7z"),
        (zipped({"a": zipped({"b": zipped({"c": zipped({"d": zipped({"e": JOBS})})})})}), "limit of 4 times"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refuses_with_the_cause(read, content, message):
    with pytest.raises(SojournError, match=message):
        read(content)


def test_the_limit_on_size_holds_through_all_layers(read, monkeypatch):
    monkeypatch.setattr(sources, "ALWAYS_UNPACKED", 2**20)
    large = b"1,1\n" * 2**20
    for packed in (zstd.compress(large), gzip.compress(gzip.compress(large, 1)), zipped({"t.csv": large})):
        with pytest.raises(SojournError, match="limit on unpacked size is 4 GiB, and 200 times"):
            read(packed)
