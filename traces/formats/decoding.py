"""Bytes to text, whatever program saved them."""

import re

from ...foundation.errors import SojournError, option, quoted
from ...foundation.files import WIDE_ENCODINGS


def unicode_form(start: bytes) -> str:
    """The Unicode encoding that a file's first bytes point to."""
    for mark, encoding in WIDE_ENCODINGS.items():
        if start.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return "utf-8-sig"


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a warning if its encoding had to be guessed."""
    form = encoding or unicode_form(data)
    warnings = []
    if form == "utf-8-sig" and data.count(0, 0, 4096) > min(len(data), 4096) / 4:
        raise SojournError(f"{quoted(name, 200)} is not text, nor a known format. Export it as CSV.")
    try:
        text = data.decode(form)
    except UnicodeError:
        if form != "utf-8-sig":
            raise SojournError(
                f"{quoted(name, 200)} is not valid {form}: it is cut short, or needs another "
                f"{option('encoding')}."
            ) from None
        if declared := _declared_encoding(data):
            return plain_text(data.decode(declared, errors="replace")), []
        form = _likely_code_page(data)
        text = _line_by_line(data, form) if form == "cp1252" else data.decode(form, errors="replace")
        warnings.append(
            f"The text is not UTF-8 and was read as {form}. If names look wrong, give {option('encoding')}."
        )
    return plain_text(text), warnings


def plain_text(text: str) -> str:
    """Text with plain line ends, and without the marks that some programs add."""
    # NUL pads fixed-width exports, and Ctrl-Z ends files from DOS.
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _declared_encoding(data: bytes) -> str | None:
    """The code page that the first line of an XML file names."""
    declared = re.match(
        rb"<\?xml[^>]{,60}encoding=.(ISO-8859-[1-9]|ISO-8859-15|windows-125[0-8])\W", data, re.I
    )
    return declared[1].decode() if declared else None


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line


def _line_by_line(data: bytes, code_page: str) -> str:
    """A UTF-8 file with a few lines pasted in from elsewhere keeps the rest of its accents."""
    lines = data.splitlines(keepends=True)
    return "".join(line.decode("utf-8" if _is_utf8(line) else code_page, errors="replace") for line in lines)


def _likely_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in data[: 2**22].splitlines() if not _is_utf8(line)]
    usual = ["cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1254"]
    matches = from_bytes(b"\n".join(lines[:200])[: 2**16], cp_isolation=usual)
    best = matches.best()
    # A few accents fit many code pages equally well, and then the commonest is the best guess.
    if best is None or any("cp1252" in m.could_be_from_charset and m.chaos <= best.chaos for m in matches):
        return "cp1252"
    return best.encoding
