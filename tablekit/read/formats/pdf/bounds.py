"""Limits on the work that a PDF may cause, which its size does not show."""

import io
import re
import zlib
from collections import Counter
from typing import Any

from pdfminer import pdftypes
from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import PDFStream, dict_value, resolve1

from tablekit import limits
from tablekit.errors import LimitError

_STEP = 1024  # bytes that are unpacked at a time; they may grow a thousandfold
_CALL = 200  # bytes of instructions that take as long as the call of a form, however short it is
_FORM_CALL = re.compile(rb"/([^\s/]{1,127})\s+Do\b")
_LONGEST_RUN = 64  # times its size, that run-length coding can unpack to


class Budget:
    """The drawing instructions that a file and its present page may still run, in bytes."""

    def __init__(self, name: str, size: int) -> None:
        self._name = name
        self._whole = self._left = max(limits.PDF_PAGE_BYTES, limits.PDF_GROWTH * size)
        self._page = 0

    def turn_page(self) -> None:
        self._page = 0

    def foresee(self, size: int) -> None:
        """Refuse a page that is going to run `size` bytes."""
        if size > limits.PDF_PAGE_BYTES:
            raise PageTooFull(
                f"{self._name} has more than the limit of {limits.PDF_PAGE_BYTES // 2**20} MB "
                "of drawing instructions on a page."
            )

    def check_characters(self, count: int) -> None:
        if count > limits.PDF_PAGE_CHARACTERS:
            raise PageTooFull(
                f"{self._name} has more than the limit of {limits.PDF_PAGE_CHARACTERS:,} "
                "characters on a page."
            )

    def spend(self, size: int) -> None:
        self._page += size + _CALL
        self.foresee(self._page)
        self._left -= size + _CALL
        if self._left < 0:
            raise LimitError(
                f"{self._name} draws more than the limit of {self._whole // 2**20} MB of "
                "instructions for a file of its size. Choose fewer pages with --pages."
            )


def cost(stream: PDFStream, resources: object, known: dict[object, int]) -> int:
    """The bytes that a stream and the forms that it calls will run, told without running them."""
    if stream.objid not in known:
        known[stream.objid] = 0  # a form that calls itself is not run again
        data, resources = stream.get_data(), stream.get("Resources", resources)
        forms = dict_value(dict_value(resources).get("XObject", {}))
        total = len(data) + _CALL
        for name, count in Counter(_FORM_CALL.findall(data) if forms else ()).items():
            form = resolve1(forms.get(name.decode("latin-1")))
            if isinstance(form, PDFStream) and "BBox" in form:
                total += count * cost(form, resources, known)
        known[stream.objid] = total
    return known[stream.objid]


class PageTooFull(LimitError):
    """One page is past a limit, as a detailed map may be. The others can still be read."""


class BoundedParser(PDFParser):
    """A parser whose streams refuse to unpack past the limit."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._room = max(limits.PDF_STREAM_BYTES, limits.PDF_GROWTH * len(data))
        super().__init__(io.BytesIO(data))

    def push(self, *objs: Any) -> None:
        super().push(*((at, _Stream(o, self) if type(o) is PDFStream else o) for at, o in objs))

    def allow(self, size: int) -> None:
        """Refuse one stream that is too large, or too many that are large."""
        self._room -= size
        if size > limits.PDF_STREAM_BYTES or self._room < 0:
            raise LimitError(
                f"{self._name} unpacks to more than the limit: {limits.PDF_STREAM_BYTES // 2**20} "
                f"MB for one part, or {limits.PDF_GROWTH} times its size in all."
            )


class _Stream(PDFStream):
    def __init__(self, stream: PDFStream, parser: BoundedParser) -> None:
        super().__init__(stream.attrs, stream.rawdata or b"", stream.decipher)
        self._parser = parser

    def decode(self) -> None:
        data = self.rawdata or b""
        if self.decipher and self.objid is not None and self.genno is not None:
            data = self.decipher(self.objid, self.genno, data, self.attrs)
        for kind, _ in self.get_filters():
            data = _unpacked(kind, data)
            runs = kind in pdftypes.LITERALS_RUNLENGTH_DECODE
            self._parser.allow(len(data) * (_LONGEST_RUN if runs else 1))
        super().decode()


def _unpacked(kind: object, data: bytes) -> bytes:
    """What a filter makes of `data`, or as much of that as shows it to be past the limit."""
    out = bytearray()
    if kind in pdftypes.LITERALS_FLATE_DECODE:
        inflater = zlib.decompressobj()
        for start in range(0, len(data), _STEP):
            try:
                out += inflater.decompress(data[start : start + _STEP])
            except zlib.error:
                break  # pdfminer salvages as much
            if len(out) > limits.PDF_STREAM_BYTES:
                break
    elif kind in pdftypes.LITERALS_LZW_DECODE:
        for piece in LZWDecoder(io.BytesIO(data)).run():
            out += piece
            if len(out) > limits.PDF_STREAM_BYTES:
                break
    elif kind in pdftypes.LITERALS_ASCII85_DECODE:
        return ascii85decode(data)
    else:
        return asciihexdecode(data) if kind in pdftypes.LITERALS_ASCIIHEX_DECODE else data
    return bytes(out)
