"""A text file, whatever saved it: decoded, with one kind of line end, and able to point at its own lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.files.code_pages import agreed_code_page, is_mostly_utf8, suggested_code_pages
from waybase_loaders.files.compression import read_bytes
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.options import FilePath

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BLOCK = 1 << 18
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", re.I)
_NON_ASCII_WORD = re.compile(r"[A-Za-z]{0,20}[^\0-\x7f](?:[A-Za-z]|[^\0-\x7f]){0,40}")


class TextFile(Origin):
    """Nothing is decoded until `text` is asked for, so a reader of a binary format can use just the `data`.

    If the code page has to be inferred, `announce` is called with a sentence that says so. By default that warns.
    """

    def __init__(
        self, path: FilePath, encoding: str | None = None, announce: Callable[[str], None] | None = None
    ) -> None:
        self._announce = announce or (lambda sentence: warn(f"{path} is {sentence}."))
        self.path = Path(path)
        self.encoding = encoding
        self._not_utf8: InputError | None = None
        super().__init__(str(self.path), "line")

    def error(self, row_number: int | None, message: str) -> InputError:
        if self._not_utf8 is not None and option("encoding") not in message and "\\x" in message:
            message += f" The file is not UTF-8, so it may need {option('encoding')}."
        return super().error(row_number, message)

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def magic(self) -> bytes:
        """The first bytes, by which binary formats are known."""
        return self.data[:64]

    @cached_property
    def text(self) -> str:
        _ = self.magic  # kept, unlike the rest of the bytes
        # A mark in the middle is left by joining files; Ctrl-Z ends a DOS file.
        text = self._decode(self.data).replace("\ufeff", "").removesuffix("\x1a")
        del self.data
        text = _with_unix_line_ends(text)
        if (position := text.find("\0")) >= 0:
            raise self.error(
                _line_at(text, position),
                "there is a NUL character, so the file is damaged or is not text. "
                f"If it is text, give its {option('encoding')}.",
            )
        if not text or text.isspace():
            raise self.error(None, "the file is empty.")
        return text

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Runs of lines, each with the number of its first line. A large file is never split all at once."""
        text, start, number = self.text, 0, 1
        while start < len(text):
            end = text.find("\n", start + _BLOCK)
            end = len(text) if end < 0 else end
            lines = text[start:end].split("\n")
            if len(lines[-1]) > limits.MAX_LINE:  # no other line can be longer than a block
                raise self.error(
                    number + len(lines) - 1, f"the line is longer than the limit of {limits.MAX_LINE:,} characters."
                )
            yield number, lines
            start, number = end + 1, number + len(lines)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, numbered, without their padding."""
        for first, lines in self.blocks():
            for number, line in enumerate(lines, first):
                if stripped := line.strip():
                    yield number, stripped

    def first_line(self, comments: str = "#") -> tuple[int, str]:
        """The first line that is neither blank nor a comment, and its number."""
        return next(((number, line) for number, line in self.lines() if line[0] not in comments), (0, ""))

    @property
    def ends_abruptly(self) -> bool:
        return not self.text[-200:].rstrip(" \t").endswith("\n")

    def require_known_encoding(self) -> None:
        """For a parser that decodes the whole text, whether or not it is kept."""
        text = self.text
        if self._not_utf8 is not None and (word := _NON_ASCII_WORD.search(text)):
            self.require_known_spelling(word[0], _line_at(text, word.start()))

    def require_known_spelling(self, value: str, line: int | None) -> None:
        """Refuse to keep text whose letters depend on a code page that the file does not state.

        Numbers and keywords read the same in all of them, so only text that is kept has to pass here.
        """
        if self._not_utf8 is None or value.isascii():
            return
        raw, data = _undecoded(value), _undecoded(self.text)
        if is_mostly_utf8(data):
            raise self._not_utf8
        readings: dict[str, str] = {}
        for encoding in suggested_code_pages(data):
            readings.setdefault(raw.decode(encoding, "replace"), encoding)
        choices = ", ".join(f"{option('encoding', name)} reads {quoted(text)}" for text, name in readings.items())
        raise self.error(line, f"the file is not UTF-8 and does not state its code page. Name it: {choices}.")

    def _decode(self, data: bytes) -> str:
        marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
        # A mark outranks the option, which may have been given for the other file of a pair.
        encoding = marked or self.encoding or _unmarked_utf16(data) or _declared_code_page(data)
        try:
            text = data.decode(encoding or "utf-8")
            if encoding and not text.isascii():
                text.encode()  # a few codecs can yield lone surrogates, which nothing can store
        except UnicodeDecodeError as cause:
            before = _with_unix_line_ends(data[: cause.start].decode(marked or "utf-8", "replace"))
            error = self.error(
                _line_at(before, len(before)),
                f"byte 0x{data[cause.start]:02x} is not valid {encoding or 'utf-8'}. "
                f"The file is damaged, or needs another {option('encoding')}.",
            )
            if encoding is not None:
                raise error from None
            return self._decode_code_page(data, error)
        except (LookupError, ValueError):
            raise self.error(
                None,
                f"it cannot be read as {quoted(str(encoding))}. Give utf-8, utf-16 or cp1252 as {option('encoding')}.",
            ) from None
        return text

    def _decode_code_page(self, data: bytes, not_utf8: InputError) -> str:
        """Unless the code page is clear, bytes beyond ASCII stay undecoded, and are refused if they are to be kept."""
        code_page = None if is_mostly_utf8(data) else agreed_code_page(data)
        if code_page is None:
            self._not_utf8 = not_utf8
            return data.decode("ascii", "surrogateescape")
        text = data.decode(code_page)
        example = quoted(next(_NON_ASCII_WORD.finditer(text))[0])
        self._announce(
            f"not UTF-8, and was read as {code_page} because the likely code pages agree on {example}; "
            f"{option('encoding')} names another"
        )
        return text


def _undecoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _declared_code_page(data: bytes) -> str | None:
    declaration = _XML_DECLARATION.match(data[:200])
    return declaration[1].decode() if declaration else None


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 8, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _with_unix_line_ends(text: str) -> str:
    # Python's csv module writes \r\r\n on Windows when it is given an ordinary text file.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
