"""Opening a file by its content: plain, gzip, zip or workbook, in whichever encoding it was saved."""

import codecs
import csv
import datetime
import gzip
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from hybridsize.errors import InputError

if TYPE_CHECKING:
    from hybridsize.tables.table import Table

MAX_BYTES = 500_000_000
MAX_TABLE_BYTES = 300_000_000  # ten years of minutes take half of it, and of a mast's records two thirds
MAX_ROWS = 8_000_000  # fifteen years of minutes
MAX_NESTING = 3
NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
ZIP, GZIP, XLS = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
UNREAD = {b"GRIB": "GRIB", b"%PDF": "PDF", b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR", b"PAR1": "Parquet"}
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NOT_TEXT = "this is not a text file, a workbook or an archive of one. Save it again as CSV in UTF-8."


@dataclass
class Document:
    """A plain file, a member of an archive, or a sheet of a workbook as tab-separated text."""

    name: str
    data: bytes
    path: Path | None = None  # set for NetCDF on disk, which is read in part; `data` is then only its start

    @property
    def is_netcdf(self) -> bool:
        return self.data.startswith(NETCDF)

    @property
    def text(self) -> str:
        """Decoded anew each time, since a long file's is not worth its memory."""
        text = decode(self.data)
        if len(text) > MAX_ROWS and text.count("\n") > MAX_ROWS:
            raise InputError(
                f"it has more than {MAX_ROWS // 10**6} million rows, the limit for one file. "
                "Keep the years that are needed, or save hourly means."
            )
        return text

    @cached_property
    def head(self) -> str:
        """The start of the text, by which a format is recognised."""
        return "" if self.is_netcdf else self.text[:20_000].replace("\xa0", " ").lstrip()

    @cached_property
    def table(self) -> "Table":
        from hybridsize.tables.table import parse  # pandas, which a site list does not need

        return parse(self.text)


def open_all(path: Path) -> list[Document]:
    try:
        _limit(size := path.stat().st_size)
        with path.open("rb") as stream:
            start = stream.read(8)
            if start.startswith(NETCDF):
                return [Document(path.name, start, path)]
            _limit(size, _room_for(start))
            stream.seek(0)
            data = stream.read(size)
    except FileNotFoundError:
        raise InputError(f"there is no such file in {path.absolute().parent}. Check the path.") from None
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"it cannot be opened ({cause}). Check the path.") from None
    try:
        documents = [each for each in _unpack(path.name, data, MAX_BYTES, 0) if each.data.strip()]
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"the archive is damaged or locked ({error}). Fetch or unpack it again.") from None
    if not documents:
        raise InputError("the file is empty. Fetch or save it again.")
    return documents


def open_data(path: Path) -> list[Document]:
    """The documents that hold a file's data, less any read-me or sheet of notes beside them."""
    documents = open_all(path)
    largest = max(len(each.data) for each in documents)
    return [each for each in documents if len(each.data) >= min(largest / 10, 20_000)]


def open_one(path: Path) -> Document:
    first, *others = open_data(path)
    if others:
        names = ", ".join(each.name for each in [first, *others[:4]])
        raise InputError(f"it holds several tables ({names}). Save the one to use as a file of its own.")
    return first


def _room_for(start: bytes) -> int:
    """NetCDF is read in part, and an archive may hold it. Text takes several times its size in memory."""
    return MAX_BYTES if start.startswith((*NETCDF, ZIP, GZIP)) else MAX_TABLE_BYTES


def _limit(size: int, room: int | None = None) -> None:
    if size > (MAX_BYTES if room is None else room):
        raise InputError(
            f"unpacked it is larger than the limit for one file, {MAX_TABLE_BYTES // 10**6} MB of text or "
            f"{MAX_BYTES // 10**6} MB of NetCDF. Split it by year or region, or drop the columns that are "
            "not needed."
        )


def _unpack(name: str, data: bytes, room: int, depth: int) -> list[Document]:
    _limit(len(data), room)
    if depth > MAX_NESTING:
        raise InputError("it holds archives within archives. Unpack it first.")
    if data.startswith(GZIP):
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            room = min(room, _room_for(stream.read(8)))
            _limit(stream.seek(room + 1), room)  # seeking measures it without holding it
            stream.seek(0)
            return _unpack(name, stream.read(), room, depth + 1)
    if data.startswith(XLS):
        return _sheets(name, data)
    if kind := UNREAD.get(data[:4]):
        raise InputError(f"it is a {kind} file, which is not read. Get it as CSV, a workbook or NetCDF.")
    if not data.startswith(ZIP):
        return [Document(name, data)]
    archive = zipfile.ZipFile(io.BytesIO(data))
    _limit(sum(member.file_size for member in archive.infolist()), room)
    tables = (each for each in archive.infolist() if _room_for(archive.open(each).read(8)) < MAX_BYTES)
    _limit(sum(member.file_size for member in tables), MAX_TABLE_BYTES)
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
        return _sheets(name, data)
    documents: list[Document] = []
    for member in sorted(archive.namelist()):
        base = PurePosixPath(member).name
        if not (member.endswith("/") or base.startswith(".") or base.lower().endswith(".pdf")):
            left = room - sum(len(each.data) for each in documents)
            documents += _unpack(base, archive.read(member), left, depth + 1)
    return documents


def _sheets(name: str, data: bytes) -> list[Document]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on some damaged files the Rust reader panics, which is no Exception
        raise InputError(f"the workbook is damaged or locked ({error}). Save it again, or as CSV.") from None
    documents = []
    for title, rows in sheets.items():
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_cell, row) for row in rows)
        documents.append(Document(f"{name} [{title}]" if len(sheets) > 1 else name, text.getvalue().encode()))
    return documents


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.timedelta):  # how a sheet holds 24:00
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return " ".join(str(value).split())


def decode(data: bytes) -> str:
    """The text of a file, without its byte-order mark and with every line end made a line feed."""
    try:
        text = data.decode(_wide(data) or "utf-8")
    except UnicodeDecodeError:
        text = _damaged_utf8(data) or _legacy(data.removeprefix(codecs.BOM_UTF8))
    # Loggers pad their last block with zeros, and DOS ends a file with Ctrl-Z.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(NOT_TEXT)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def is_guessed(data: bytes) -> bool:
    """Whether `decode` has to choose a code page, which nothing in the file names."""
    try:
        data.decode(_wide(data) or "utf-8")
    except UnicodeDecodeError:
        return b"\0" not in data.rstrip(b"\0")  # or else it is no text
    return False


def _wide(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) > len(data[:4000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _damaged_utf8(data: bytes) -> str | None:
    """The text, if all but a few stray bytes are UTF-8, as after an edit in another program."""
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return text if len(text) - len(text.encode("ascii", "ignore")) > 4 * stray else None


def _legacy(data: bytes) -> str:
    """Choose among the Korean, Persian and Western code pages by which gives words of its own script.

    A table may have only a header's worth of such bytes, too few for a statistical detector.
    """
    sample = b" ".join(re.findall(rb"[A-Za-z]?[\x80-\xff][\x80-\xffA-Za-z]*", data[:200_000]))
    korean, persian = sample.decode("cp949", "replace"), sample.decode("cp1256")
    hangul = re.findall("[가-힣]", korean)
    # Everyday Korean keeps to EUC-KR's two-byte syllables; other scripts stray outside them.
    everyday = all(len(syllable.encode("euc-kr")) == 2 for syllable in hangul)
    plausible = hangul or re.search("[℃㎡㎧°]", korean)
    if plausible and everyday and not re.search("[\ufffd\u4e00-\u9fff\uf900-\ufaff]", korean):
        return data.decode("cp949", "replace")
    if len("".join(re.findall("[\u0600-\u06ff]{3,}", persian))) > len(re.findall("[^ -~]", persian)) / 3:
        return data.decode("cp1256")
    return data.decode("cp1252", "replace")
