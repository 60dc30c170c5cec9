"""A workbook as the zip of XML parts that it is: read within limits, changed part by part."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from lxml import etree

from .._study.messages import InputError, refusal

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
_RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
_TYPES = "http://schemas.openxmlformats.org/package/2006/content-types"
CONTENT_TYPES = "[Content_Types].xml"
_WORTH_A_THREAD = 2**20  # bytes
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

MOST_FILE_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 4_000_000_000
MOST_PARTS = 20_000
MOST_PARSED_BYTES = 50_000_000  # for a part other than a sheet
_CHUNK_BYTES = 1 << 22
_OLE_MARK = b"\xd0\xcf\x11\xe0"
Element = Any


def damaged() -> InputError:
    return refusal("The workbook is damaged. Open it in Excel, let it repair, and save it again.")


def read_file(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise refusal(f"{path} is not a file. Name a workbook.")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise refusal(f"{path.name} is over the limit of {MOST_FILE_BYTES // 10**6} MB.")
        return path.read_bytes()
    except OSError as fault:
        raise refusal(f"{path} cannot be read: {fault.strerror}.") from None


def parse_xml(data: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        raise damaged() from None
    if root.getroottree().docinfo.doctype:
        raise damaged()
    return root


class Package:
    """Parts that are not changed are saved again byte for byte."""

    def __init__(self, data: bytes) -> None:
        self._zip = _open_zip(data)
        self._original = {info.filename: info for info in self._zip.infolist() if not info.is_dir()}
        self._changed: dict[str, Iterable[bytes] | None] = {}
        self._trees: dict[str, Element] = {}
        books = self.related("", "officeDocument")
        if not books or not books[0].endswith(".xml") or books[0] not in self:
            raise refusal("This is not an .xlsx or .xlsm workbook. Save it as one in Excel.")
        self.workbook_part = books[0]
        # Its parts cannot be mixed with those that we write, nor converted without risk of loss.
        if self.xml(self.workbook_part).tag == f"{{{_STRICT}}}workbook":
            raise refusal(
                "This workbook is saved as Strict Open XML, which cannot be used. In Excel, choose "
                'File, Save As, and pick the type "Excel Workbook (*.xlsx)", not "Strict Open XML '
                'Spreadsheet (*.xlsx)".'
            )
        if self.xml(self.workbook_part).tag != f"{{{MAIN}}}workbook":
            raise refusal("This is not an ordinary Excel workbook. Save it as .xlsx or .xlsm.")

    def __contains__(self, part: str) -> bool:
        return self._changed.get(part, self._original.get(part)) is not None

    def parts(self) -> list[str]:
        return [part for part in {**self._original, **self._changed} if part in self]

    def chunks(self, part: str) -> Iterator[bytes]:
        if part not in self:
            raise damaged()
        if part in self._changed:
            yield from self._changed[part] or ()
        else:
            yield from self.original_chunks(part)

    def original_chunks(self, part: str) -> Iterator[bytes]:
        with _as_damage(), self._zip.open(self._original[part]) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk

    def read(self, part: str) -> bytes:
        if part in self._original and self._original[part].file_size > MOST_PARSED_BYTES:
            raise refusal(
                f"The workbook's part {part} is over the limit of {MOST_PARSED_BYTES // 10**6} MB."
            )
        return b"".join(self.chunks(part))

    def xml(self, part: str) -> Element:
        """The part's tree, which is the same object each time. Call `touch` after changing it."""
        if part not in self._trees:
            self._trees[part] = parse_xml(self.read(part))
        return self._trees[part]

    def touch(self, part: str) -> None:
        text = etree.tostring(self._trees[part], encoding="UTF-8", xml_declaration=False)
        self._changed[part] = [DECLARATION.encode(), text]

    def put(self, part: str, content: Iterable[bytes], content_type: str | None = None) -> None:
        """`content` may be a generator, if the part is not read again before it is saved."""
        self._trees.pop(part, None)
        self._changed[part] = content
        if content_type:
            self._forget_type(part)
            attributes = {"PartName": f"/{part}", "ContentType": content_type}
            etree.SubElement(self.xml(CONTENT_TYPES), f"{{{_TYPES}}}Override", attributes)
            self.touch(CONTENT_TYPES)

    def content_type(self, part: str) -> str:
        types, extension = self.xml(CONTENT_TYPES), part.rpartition(".")[2]
        stated = types.xpath("*[@PartName=$name]/@ContentType", name=f"/{part}")
        return str((stated or types.xpath("*[@Extension=$end]/@ContentType", end=extension))[0])

    def remove(self, part: str) -> None:
        for each in (part, relations_part(part)):
            self._trees.pop(each, None)
            self._changed[each] = None
        self._forget_type(part)

    def _forget_type(self, part: str) -> None:
        types = self.xml(CONTENT_TYPES)
        for override in types.xpath("*[@PartName=$name]", name=f"/{part}"):
            types.remove(override)
            self.touch(CONTENT_TYPES)

    def free_name(self, pattern: str) -> str:
        taken = {part.casefold() for part in self.parts()}
        names = (pattern.format(number) for number in range(1, len(taken) + 2))
        return next(name for name in names if name.casefold() not in taken)

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The last word of the type, and the target part, of each relationship by id."""
        if relations_part(part) not in self:
            return {}
        return {
            link.get("Id"): _relation(part, link.get("Type", ""), link.get("Target", ""))
            for link in self.xml(relations_part(part)).iterchildren(etree.Element)
            if link.get("TargetMode") != "External"
        }

    def related(self, part: str, kind: str) -> list[str]:
        return [target for each, target in self.relations(part).values() if each == kind]

    def relate(self, part: str, target: str, kind: str) -> str:
        """Add a relationship and return its id. `kind` is a whole type, or its last word."""
        links_part = relations_part(part)
        if links_part not in self:
            self.put(links_part, [f'<Relationships xmlns="{_RELATIONS}"/>'.encode()])
        links = self.xml(links_part)
        taken = {link.get("Id") for link in links}
        identifier = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        etree.SubElement(
            links,
            f"{{{_RELATIONS}}}Relationship",
            {
                "Id": identifier,
                "Type": kind if "/" in kind else f"{RELATION}/{kind}",
                "Target": posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}"),
            },
        )
        self.touch(links_part)
        return identifier

    def unrelate(self, part: str, identifiers: Iterable[str]) -> None:
        """Cut these relationships, and remove the parts that nothing else then leads to."""
        before = self._reachable()
        links = self.xml(relations_part(part))
        for identifier in identifiers:
            for link in links.xpath("*[@Id=$id]", id=identifier):
                links.remove(link)
        self.touch(relations_part(part))
        if not len(links):
            self._changed[relations_part(part)] = None
        for orphan in before - self._reachable():
            self.remove(orphan)

    def _reachable(self) -> set[str]:
        reached: set[str] = set()
        waiting = [""]
        while waiting:
            targets = {target for _, target in self.relations(waiting.pop()).values()} - reached
            reached |= targets
            waiting += targets
        return reached

    def sheets(self) -> dict[str, str]:
        """The part of each sheet, by name, in the order of their tabs."""
        targets = self.relations(self.workbook_part)
        listed = self.xml(self.workbook_part).iterfind(f"{{{MAIN}}}sheets/{{{MAIN}}}sheet")
        links = {sheet.get("name", ""): sheet.get(f"{{{RELATION}}}id") for sheet in listed}
        return {name: targets[link][1] for name, link in links.items() if link in targets}

    def save(self, stream: IO[bytes]) -> None:
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
            for part in self.parts():
                with archive.open(part, "w") as entry:
                    _write_while_making(entry, self.chunks(part))

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        self.save(stream)
        return stream.getvalue()


def _write_while_making(entry: IO[bytes], chunks: Iterator[bytes]) -> None:
    """Compressing a long table takes as long as making its rows, and can use another core."""
    with ThreadPoolExecutor(1) as writer:
        writing = None
        for chunk in chunks:
            if writing:
                writing.result()
            if len(chunk) > _WORTH_A_THREAD:
                writing = writer.submit(entry.write, chunk)
            else:
                entry.write(chunk)
        if writing:
            writing.result()


@lru_cache(maxsize=4096)  # the list of sheets is asked for hundreds of times
def _relation(part: str, kind: str, target: str) -> tuple[str, str]:
    path = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), unquote(target)))
    return kind.rpartition("/")[2], path[1:]


@lru_cache(maxsize=4096)
def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise damaged() from None


def _open_zip(data: bytes) -> zipfile.ZipFile:
    if data.startswith(_OLE_MARK):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise refusal("The workbook is encrypted. Save a copy without a password or label.")
        raise refusal("This is an old .xls workbook. Save it as .xlsm or .xlsx in Excel.")
    if not data.startswith(b"PK"):
        raise refusal("This file is not an Excel workbook.")
    with _as_damage():
        archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never gives more of a part than its declared size.
    unpacked_bytes = sum(info.file_size for info in archive.infolist())
    if unpacked_bytes > MOST_UNPACKED_BYTES or len(archive.infolist()) > MOST_PARTS:
        raise refusal(
            f"The workbook unpacks to more than {MOST_UNPACKED_BYTES // 10**9} GB or "
            f"{MOST_PARTS:,} parts, which is over the limit."
        )
    if any(info.compress_type not in (0, zipfile.ZIP_DEFLATED) for info in archive.infolist()):
        raise damaged()
    return archive
