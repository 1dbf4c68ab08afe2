"""Bytes to text and lines."""

import codecs
import re

from tablekit.errors import ReadError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 2**16  # bytes that show the encoding
_BINARY_SHARE = 0.02  # of control characters; text has next to none
_DECLARED = re.compile(rb"<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)=[\"']?([\w-]+)", re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_TURKISH_LETTERS = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")  # ĞİŞğış; Icelandic in Windows-1252
_COMMON_HANZI = re.compile(rb"(?:[\xb0-\xd7\xa1\xa3][\xa1-\xfe])+")  # in GB 2312
_OTHER_SCRIPTS = ["cp1256", "cp1251", "cp1253", "cp1255", "cp932", "gb18030", "cp437"]


def decode(
    data: bytes, name: str, encoding: str | None = None, notes: list[str] | None = None
) -> str:
    """The text of a file, with "\\n" for every line end. `notes` gains one on a weak guess."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = encoding or marked or _wide_encoding(data)
    text, guess = (_decode_as(data, name, codec), "") if codec else _decode_unmarked(data)
    if guess in _OTHER_SCRIPTS and notes is not None:
        word = max(re.findall(r"[^\x00-\x7f]{1,12}", text[:_SAMPLE]), key=len, default="")
        notes.append(
            f"The encoding of {name} was guessed as {guess}, which gives words like {word!r}. "
            "If that is wrong, give --encoding."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > _BINARY_SHARE * len(sample):
        raise ReadError(
            f"{name} is neither text nor a PDF, a workbook, a Word document or an image."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def split_lines(text: str) -> list[str]:
    """The lines as an editor counts them; `str.splitlines` also breaks at form feeds."""
    return text.removesuffix("\n").split("\n")


def _decode_as(data: bytes, name: str, codec: str) -> str:
    try:
        return data.decode(codec)
    except LookupError:
        raise ReadError(f"{codec!r} is no text encoding. Try utf-8, cp1252 or cp1254.") from None
    except UnicodeError as error:
        raise ReadError(f"{name} is not valid {codec}: {error}. Try another --encoding.") from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows in the zero byte of each ASCII character."""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if len(data) % 2 or abs(even - odd) * 4 <= len(sample):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_unmarked(data: bytes) -> tuple[str, str]:
    """The text, and the code page if one had to be guessed."""
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        pass
    if declared := _DECLARED.search(data[:_SAMPLE]):
        try:
            codec = codecs.lookup(declared[1].decode()).name
            if not codec.startswith("utf"):
                return data.decode("cp1252" if codec == "iso8859-1" else codec), ""
        except (LookupError, ValueError):
            pass  # the declaration is wrong, so the bytes decide
    mostly = data.decode("utf-8", "replace")
    broken = mostly.count("\ufffd")
    if len(mostly) - len(mostly.encode("ascii", "ignore")) > 3 * broken:
        return mostly, ""  # UTF-8 with a few stray bytes
    codec = _code_page(data)
    return data.decode(codec, "replace"), codec


def _code_page(data: bytes) -> str:
    """The likeliest code page. Digits and marks are alike in all, so only labels depend on it."""
    if _is_japanese(data[:_SAMPLE]):
        return "cp932"
    words = [
        word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE]) if not word.isascii()
    ]
    foreign = [word for word in words if len(word) > 1 and min(word) >= 0x80]
    if 2 * len(foreign) <= sum(len(word) > 1 for word in words):
        return "cp1254" if _TURKISH_LETTERS.search(data) else "cp1252"
    if all(_COMMON_HANZI.fullmatch(word) for word in foreign):
        return "gb18030"
    sample = b" ".join(words)
    if re.fullmatch(r"[\u0600-\u06ff\u200c-\u200f\x00-\xbf]*", sample.decode("cp1256")):
        return "cp1256"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def _is_japanese(data: bytes) -> bool:
    """Whether Shift JIS reads it as kana and common kanji, which no other code page would give."""
    foreign = re.sub(r"[\x00-\x7f]", "", data.decode("cp932", "replace"))
    kana = re.search("[ぁ-ヿ]{2}", foreign)
    return (
        bool(kana)
        and re.fullmatch(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+", foreign) is not None
    )
