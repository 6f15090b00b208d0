"""Which code page a file that is not Unicode was saved in, where its words settle that.

The Windows code pages for the Latin script share many letters, so `Köln` reads the same in all of them. A code page is
likely if its reading looks like words of a language that it serves, and a file is read only if the likely ones agree.
"""

import re
from dataclasses import dataclass
from itertools import islice

_SAMPLE_WORDS = 1000
_ASCII = bytes(range(128))
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_LETTERS_BEFORE = re.compile(rb"[A-Za-z]*\Z")
_WORD_BREAKS = re.compile("[\u2019\u00b4\u00a0\u00ad\u00b7\u2013\u2014]")  # apostrophes, spaces, dots and dashes
_IN_EVERY_LANGUAGE = "äöüßé"  # by way of foreign names


@dataclass(frozen=True)
class _CodePage:
    alphabets: tuple[str, ...]  # the letters beyond ASCII of each language that it serves
    typical: str = ""  # text that needs this code page has one of these


_WINDOWS = {
    "cp1252": _CodePage(("àâæçèêëîïôùûÿœ", "áíñóúªº", "àáâãçêíóôõúªº", "àçèíïòóú", "àèìòù", "åæø", "áæðíóúýþ")),
    "cp1250": _CodePage(
        ("áčďěíňóřšťúůýž", "áčďíĺľňóôŕšťúýž", "ąćęłńóśźż", "áíóőúű", "ăâîşţ", "ćčđšž"), "ăąćčďđěęľłńňőřśşšţťůűźżž"
    ),
    "cp1254": _CodePage(("âçğ\u0131îşû",), "ğ\u0131şİ"),
    "cp1257": _CodePage(("ąčėęįšūųž", "āčēģīķļņšūž", "õšž"), "āąčėęīļņšūž"),
}
_DOS_AND_MAC = ("cp850", "mac_roman")


def agreed_code_page(data: bytes) -> str | None:
    """The code page to read these bytes in, or None if the likely ones differ on some letter."""
    likely = _likely_code_pages(_sample(data))
    used = bytes(set(data.translate(None, _ASCII)))
    readings = {_decoded(used, name) for name in likely}
    return likely[0] if len(readings) == 1 and None not in readings else None


def suggested_code_pages(data: bytes) -> list[str]:
    """The code pages to offer to the user, the likeliest first."""
    from charset_normalizer import from_bytes

    sample = _sample(data)
    return [*(_likely_code_pages(sample) or ["cp1252"]), *[match.encoding for match in from_bytes(sample)][:2]]


def is_mostly_utf8(data: bytes) -> bool:
    """Whether the file is UTF-8 after all, with a stray byte somewhere."""
    letters = [letter for letter in _sample(data).decode("utf-8", "replace") if not letter.isascii()]
    return 2 * letters.count("\ufffd") <= len(letters)


def _sample(data: bytes) -> bytes:
    """The first words that are not ASCII."""
    runs = islice(_NON_ASCII_RUN.finditer(data), _SAMPLE_WORDS)
    return b" ".join(_LETTERS_BEFORE.findall(data[max(run.start() - 20, 0) : run.start()])[0] + run[0] for run in runs)


def _likely_code_pages(sample: bytes) -> list[str]:
    letters = sample.replace(b" ", b"")
    if 2 * len(letters.translate(None, _ASCII)) >= len(letters):
        return []  # this is probably another script, such as Cyrillic or Japanese
    readings = {name: text for name in _WINDOWS if (text := _decoded(sample, name)) and _looks_like_words(text)}
    readings = {name: text for name, text in readings.items() if _is_typical(text, _WINDOWS[name])}
    likely = [name for name, text in readings.items() if _is_one_language(text, _WINDOWS[name])] or list(readings)
    # DOS and the classic Mac keep their commonest letters at 0x80 to 0x9f, where Windows has a few rare ones.
    low = bytes(byte for byte in set(sample) if 0x80 <= byte < 0xA0)
    if any(letter.isalpha() for name in likely for letter in low.decode(name)):
        likely += [name for name in _DOS_AND_MAC if _looks_like_words(sample.decode(name))]
    return likely


def _decoded(data: bytes, code_page: str) -> str | None:
    try:
        return data.decode(code_page)
    except UnicodeDecodeError:
        return None


def _looks_like_words(text: str) -> bool:
    """A wrong code page tends to put symbols and capitals in the middle of words."""
    for word in _WORD_BREAKS.sub(" ", text).split():
        runs_of_letters = "".join(letter if letter.isalpha() else " " for letter in word).split()
        if len(runs_of_letters) > 1 or (word[1:] != word[1:].lower() and not word.replace("ß", "").isupper()):
            return False
    return True


def _is_typical(text: str, code_page: _CodePage) -> bool:
    return not code_page.typical or not set(text + text.lower()).isdisjoint(code_page.typical)


def _is_one_language(text: str, code_page: _CodePage) -> bool:
    letters = {letter for letter in text.lower() if letter.isalpha() and not letter.isascii()}
    return any(letters <= {*alphabet, *_IN_EVERY_LANGUAGE} for alphabet in code_page.alphabets)
