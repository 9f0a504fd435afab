"""The zip archive of XML parts that xlsx, xlsb and ods files are."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

from ..content import local_name


class Package:
    """The parts of a workbook, by their paths. Upper and lower case make no difference in a path."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def __contains__(self, path: str) -> bool:
        return path.lower() in self.members

    def open(self, path: str) -> IO[bytes]:
        """A part as a stream."""
        if path not in self:
            raise ValueError(f"the part {path} is missing")
        return self.archive.open(self.members[path.lower()])

    def elements(self, path: str, *names: str) -> Iterator[ElementTree.Element]:
        """Each element of a part that has one of these names. It is emptied when the next is asked for."""
        is_wanted: dict[str, bool] = {}
        with self.open(path) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag not in is_wanted:
                    is_wanted[element.tag] = local_name(element) in names
                if is_wanted[element.tag]:
                    yield element
                    element.clear()

    def links(self, path: str) -> dict[str, str]:
        """The parts that a part links to, by the link's identifier and by its type, such as "styles"."""
        folder, name = posixpath.split(path)
        links = {}
        for link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            links[link.get("Id", "")] = links[link.get("Type", "").rpartition("/")[2]] = target
        return links
