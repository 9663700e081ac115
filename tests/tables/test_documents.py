"""Opening a file by its content, in any encoding, within the limits."""

import gzip
import tracemalloc
import zipfile

import pytest

from hybridsize import InputError
from hybridsize.tables import documents
from hybridsize.tables.documents import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("지점,일시,기온(°C)\n184,1,2\n", "cp949"),
        ("site\n제주\n", "cp949"),
        ("تاريخ,سرعت باد\n1,2\n", "cp1256"),
        ("Température (°C),São Tomé,W/m²\n", "cp1252"),
        ("T (°C)\n1\n", "cp1252"),
        *(("site,제주,زابل\n", encoding) for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    ],
)
def test_encodings(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_mixed_line_ends_and_a_loggers_padding():
    assert decode(b"a\r\nb\rc\nd\r\r\ne\0\0\0") == "a\nb\nc\nd\ne"


def test_a_stray_byte_does_not_spoil_utf8():
    assert decode("지점,일시,기온\n".encode() + b"\xe9").startswith("지점,일시,기온\n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b"GRIB\0\0", "GRIB"),
        (gzip.compress(b"1,2\n" * 99, mtime=0)[:-9], "damaged"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut", "workbook is damaged"),
    ],
)
def test_what_cannot_be_opened(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=message):
        documents.open_all(tmp_path / "file")


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        documents.open_all(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="cannot be opened"):
        documents.open_all(tmp_path)


def peak_bytes_to_refuse(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit for one file"):
            documents.open_all(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(500_000_001)
    assert peak_bytes_to_refuse(tmp_path / "huge.csv") < 100_000


@pytest.mark.parametrize("kind", ["zip", "gzip"])
def test_an_archive_over_the_limit_is_refused_without_being_unpacked(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(documents, "MAX_BYTES", 2_000_000)
    path, data = tmp_path / "packed", b"0,0\n" * 5_000_000
    if kind == "gzip":
        path.write_bytes(gzip.compress(data))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("rows.csv", data)
    assert peak_bytes_to_refuse(path) < 500_000


@pytest.mark.parametrize("packed", [False, True])
def test_text_has_a_lower_limit_than_netcdf(tmp_path, monkeypatch, packed):
    monkeypatch.setattr(documents, "MAX_TABLE_BYTES", 1000)
    for name, start in {"grid.nc": b"CDF\x01", "load.csv": b"load"}.items():
        (tmp_path / name).write_bytes(start + b"1\n" * 1000)
        if packed:
            data = (tmp_path / name).read_bytes()
            with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(name, data)
    assert documents.open_one(tmp_path / "grid.nc").is_netcdf
    with pytest.raises(InputError, match="the limit for one file"):
        documents.open_one(tmp_path / "load.csv")


@pytest.mark.parametrize(("limit", "message"), [("documents.MAX_ROWS", "rows"), ("table.MAX_CELLS", "cells")])
def test_too_many_rows_or_cells_are_refused(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(f"hybridsize.tables.{limit}", 100)
    (tmp_path / "load.csv").write_text("1\n" * 200)
    with pytest.raises(InputError, match=f"million {message}, the limit"):
        _ = documents.open_one(tmp_path / "load.csv").table
