"""From bytes to text."""

import codecs
import re

from models.errors import InputError
from spawnwise.readers.cells.names import length_name, role
from spawnwise.readers.files.sources import Upload

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 100_000
_HIGH_RUNS = re.compile(rb"[\x80-\xff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
# Each code page, and the characters that nearly all text in it keeps to.
_DOUBLE_BYTE = (("gb18030", "gb2312"), ("cp932", "shift_jis"), ("cp950", "big5"))
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f]")


def as_utf8(file: Upload, encoding: str | None = None) -> tuple[bytes, tuple[str, ...]]:
    """The file's text in UTF-8, and a note if its code page had to be guessed."""
    data = file.data.removeprefix(codecs.BOM_UTF8)
    if encoding := encoding or _wide_encoding(data):
        try:
            data = data.decode(encoding).removeprefix("\ufeff").encode()
        except (LookupError, ValueError) as error:
            raise InputError(
                f"{file.name} cannot be read as {encoding} ({error}). Name its encoding with "
                "--encoding, such as cp1252 or gbk, or save it as CSV UTF-8."
            ) from None
    if len(_CONTROL.findall(data[:_SAMPLE])) > 2 + len(data[:_SAMPLE]) / 100:
        raise InputError(f"{file.name} is neither text nor a workbook. Save it as CSV or xlsx.")
    if data.isascii() or _decodes(data, "utf-8"):
        return data, ()
    text, page = _legacy_text(data)
    note = (
        f"The text is not UTF-8, and was read as {page}. If names look wrong, give its code page "
        "with --encoding, or save it as UTF-8."
    )
    return text.encode(), (note,)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    decoder, step = codecs.getincrementaldecoder(encoding)(), 10 * _SAMPLE
    try:
        for start in range(0, len(data), step):
            decoder.decode(data[start : start + step], start + step >= len(data))
    except UnicodeError:
        return False
    return True


def _western(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)


def _legacy_text(data: bytes) -> tuple[str, str]:
    first = _HIGH_RUNS.search(data)
    start = first.start() if first else 0
    sample = data[start : start + _SAMPLE]
    runs = _HIGH_RUNS.findall(sample)
    if sum(_decodes(run, "utf-8") for run in runs) >= 0.5 * len(runs):
        text = data.decode("utf-8", "surrogateescape")
        return _STRAY_BYTE.sub(lambda m: _western(ord(m[0]) - 0xDC00), text), "UTF-8 and cp1252"
    if page := _page_by_headers(data):
        return data.decode(page), page
    # Accented letters come one or two together; other scripts fill whole words.
    words = [run for run in runs if run.strip(b"\xa0")]
    in_latin = len(re.findall(rb"[A-Za-z][\x80-\xff]{1,2}(?![\x80-\xff])", sample))
    paired = sum(len(run) > 1 or run in b"\x81\x82\x83" for run in words)
    if paired > 0.5 * len(words) or in_latin < 0.2 * len(words):
        for page, usual in _DOUBLE_BYTE:
            if _decodes(data, page) and _plausible(sample.decode(page, "ignore"), usual):
                return data.decode(page), page
        if sum(len(run) > 3 for run in words) > 0.5 * len(words) and _decodes(data, "cp1251"):
            return data.decode("cp1251"), "cp1251"
    return codecs.charmap_decode(data, "strict", _WESTERN)[0], "cp1252"


def _page_by_headers(data: bytes) -> str | None:
    """The code page in which the most column names with accents or ideographs are known ones."""
    scores = {}
    for page in ("cp1252", "gb18030", "cp950", "mac_roman", "cp850"):
        cells = re.split(r'[,;|"\t\r\n]', data[:2000].decode(page, "replace"))
        worded = [cell for cell in cells if any(c.isalpha() and not c.isascii() for c in cell)]
        scores[page] = sum(bool(role(cell) or length_name(cell).rank) for cell in worded)
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > scores["cp1252"] and _decodes(data, best) else None


def _plausible(text: str, usual: str) -> bool:
    foreign = [c for c in text if not c.isascii()]
    # Cyrillic bytes also pair up, but into the rare characters at the end of GB2312.
    common = [c for c in foreign if b"" < c.encode(usual, "ignore") < b"\xd8"]
    rare = len(foreign) - len(common)
    return bool(foreign) and rare <= 0.5 * len(foreign) and not _HALF_WIDTH_KANA.search(text)


_WESTERN = "".join(map(_western, range(256)))
