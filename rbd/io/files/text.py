"""A file's bytes as text, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import io
import os
import re
import unicodedata
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from rbd.errors import InputError, LimitError, Mistake, nearest
from rbd.io.files.confinement import check_inside
from rbd.remedies import Option

LARGEST_FILE = 100 * 2**20
"""Bytes."""
MOST_WORDS = 10_000_000
"""Names, numbers and opening brackets. Each becomes an object, so it is their count that bounds the memory."""

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SHORTEN = "write what repeats once, with subsystems and counts"
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_WORD = re.compile(r"[\w\u0300-\u036f]+")
_SAMPLE = 2**16
_COMMONEST_CYRILLIC = frozenset("оеаинтсрвлкмдпуі")


class Decoded(NamedTuple):
    """Text with ``\\n`` for every line end. ``notes`` says so if the encoding was a guess."""

    text: str
    notes: tuple[str, ...] = ()


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The whole of a file that is no larger than ``LARGEST_FILE``, unpacked if it is gzipped."""
    check_inside(path)
    try:
        with open(path, "rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > LARGEST_FILE
            data = b"" if too_large else stream.read(LARGEST_FILE + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise InputError([Mistake("no such file", nearest_file(Path(path)), file=str(path))]) from None
    except IsADirectoryError:
        raise InputError([Mistake("this is a folder", "name a file inside it", file=str(path))]) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError([Mistake(f"cannot be read: {reason}", file=str(path))]) from None
    if too_large or len(data) > LARGEST_FILE:
        raise LimitError(f"{path} is larger than the limit of {LARGEST_FILE // 2**20} MB; {_SHORTEN}")
    return unpacked(data, str(path))


def unpacked(data: bytes, file: str | None = None) -> bytes:
    """The bytes themselves, or what they hold if they are gzipped."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            data = stream.read(LARGEST_FILE + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError([Mistake(f"this gzip file is damaged ({error})", "pack it again", file=file)]) from None
    if len(data) > LARGEST_FILE:
        raise LimitError(f"the file unpacks to more than the limit of {LARGEST_FILE // 2**20} MB; {_SHORTEN}")
    return data


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """The text of a file; see ``decode``."""
    return decode(read_bytes(path), encoding).text


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by ``encoding``, else as UTF-8, else by the likeliest code page.

    >>> decode("Насос;0,9".encode("cp1251")).text
    'Насос;0,9'
    """
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _unmarked_utf16(data)
    if known:
        return Decoded(_checked(_decode_as(data, known)))
    try:
        return Decoded(_checked(data.decode("utf-8")))
    except UnicodeDecodeError:
        _checked(data[:_SAMPLE].decode("latin-1"))
    if _is_mostly_utf8(data):  # any code page would garble the rest, and so make two names of one
        note = "the file is UTF-8 but for a few bytes, which were read as cp1252; if names look wrong, retype them"
        return Decoded(_checked(data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)), (note,))
    guess = _code_page(data)
    note = f"the file is not UTF-8 and was read as {guess}; if names look wrong, give {Option('encoding')}"
    return Decoded(_checked(_decode_as(data, guess)), (note,))


def tidy(text: str) -> str:
    """The text without byte-order and end-of-file marks, and with ``\\n`` for every line end."""
    if len(text) > MOST_WORDS and _has_too_many_words(text):
        raise LimitError(f"the file has more than the limit of {MOST_WORDS:,} words; {_SHORTEN}")
    text = _one_spelling(text.lstrip("\ufeff").rstrip("\x00\x1a"))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _has_too_many_words(text: str) -> bool:
    if not text.isascii():
        return next(islice(re.finditer(r"[\w.]+|[(\[{<]", text), MOST_WORDS, None), None) is not None
    kinds = bytes(
        ord("a" if re.match(r"[\w.]", sign) else "(" if sign in "([{<" else " ") for sign in map(chr, range(256))
    )
    marked = b" " + text.encode().translate(kinds)
    return marked.count(b" a") + marked.count(b"(a") + marked.count(b"(") > MOST_WORDS


def _one_spelling(text: str) -> str:
    """A word that stands both with accented letters and with separate accents, as macOS writes them, is one name."""
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return text
    words = set(_WORD.findall(text))
    return _WORD.sub(
        lambda word: joined if (joined := unicodedata.normalize("NFC", word[0])) in words else word[0], text
    )


def _checked(text: str) -> str:
    text = tidy(text)
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(
            "this is not a text file: it holds a NUL", f"save it as UTF-8 text, or give {Option('encoding')}", line
        )
    return text


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"byte 0x{data[error.start]:02X} is not valid in the encoding {encoding}",
            f"save the file as UTF-8, or give its {Option('encoding')}",
            data.count(b"\n", 0, error.start) + 1,
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'", "use a name such as utf-8, cp1251 or cp1252") from None


def _is_mostly_utf8(data: bytes) -> bool:
    text = b"".join(_lines_beyond_ascii(data)).decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * text.count("\ufffd")


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every digit, sign and Latin letter has a zero byte, always on the same side."""
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if len(data) % 2 or 16 * max(even, odd) <= min(len(data), _SAMPLE) or 4 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes) -> str:
    """The likeliest legacy encoding.

    A statistical detector is unreliable on the few words that a model holds, so the two commonest cases are told
    apart first: accented letters stand singly among Latin ones, and Cyrillic letters make whole words.
    """
    words = re.findall(rb"[A-Za-z\x80-\xff]+", b" ".join(_lines_beyond_ascii(data)))
    foreign = b" ".join(word for word in words if not word.isascii())
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", foreign)))
    whole_words = sum(len(word) for word in words if min(word) >= 0xC0 and word not in (b"\xd7", b"\xe0", b"\xe9"))
    if 4 * max(in_runs, whole_words) < len(re.findall(rb"[\x80-\xff]", foreign)) and _fits(data, "cp1252"):
        return "cp1252"
    shares = {name: _russian_share(foreign, name) for name in ("cp1251", "koi8-r", "cp866") if _fits(data, name)}
    likeliest = max(shares, key=shares.__getitem__)
    if shares[likeliest] >= 0.65 or len(foreign) < 12:
        return likeliest

    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else likeliest


def _lines_beyond_ascii(data: bytes) -> list[bytes]:
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    return [line for line in data[max(0, first - 80) : first + _SAMPLE].split(b"\n") if not line.isascii()]


def _russian_share(words: bytes, encoding: str) -> float:
    """How much of the text, read in this encoding, is common Cyrillic letters in words with a usual case."""
    letters = common = 0.0
    for word in words.decode(encoding, "replace").split():
        weight = 1.0 if word.islower() or word.istitle() else 0.9 if word.isupper() else 0.5
        common += weight * sum(letter in _COMMONEST_CYRILLIC for letter in word.lower())
        letters += sum(not letter.isascii() for letter in word)
    # Windows-1251 is by far the commonest of the three, and wins unless another fits clearly better.
    return common / max(letters, 1) + (3 / max(letters, 1) + 0.05 if encoding == "cp1251" else 0)


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def nearest_file(path: Path) -> str:
    """A hint at the file in the same folder whose name is closest."""
    try:
        return nearest(path.name, os.listdir(path.parent)[:5000])
    except (OSError, ValueError):
        return ""
