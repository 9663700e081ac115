"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re

from hybridsize.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NOT_TEXT = "this is not a text file, a workbook or an archive of one. Save it again as CSV in UTF-8."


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
        return True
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
