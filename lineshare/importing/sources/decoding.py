"""From a text file's bytes to its text. A code page can only be guessed, so a guess is always a warning."""

import codecs
import json
import re
import unicodedata
from contextlib import suppress

from charset_normalizer import from_bytes

from lineshare.importing.options import Ambiguous, Options, Reading
from lineshare.importing.vocabulary import meaning

_SAMPLE = 2**16
_WESTERN = "àáâãäçèéêëìíîïñòóôõöùúûüßœåæøÀÁÂÃÄÇÈÉÊÍÑÓÔÕÖÚÜØ"
_SIGNS = "°ºªµ±×²³½¼€£§–—‘’“”«»…\xa0"
# Each code page with its everyday letters. On a tie the earlier one wins.
_LATIN = {
    "cp1252": _WESTERN,
    "cp1254": "çğıöşüâÇĞİÖŞÜ",
    "cp1250": "áäčďéěíňóôřšťúůýžąćęłńśźżőűöüČŘŠŽŁŚŻ",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
# Here the everyday letters and punctuation are ranges of bytes: the first level of each national standard.
_EAST_ASIAN = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf].",
}
# These decode nearly any bytes to plausible letters, so only known headers speak for them.
_BY_HEADERS_ONLY = ("cp1258", "koi8_r", "cp866")
_CODE_PAGES = (*_LATIN, "cp1251", *_EAST_ASIAN, *_BY_HEADERS_ONLY)
_CONVINCING = 0.8
# Much Chinese is valid Korean too, byte for byte, but seldom gives these syllables.
_COMMON_HANGUL = (
    "가개거검결고공과관구그기나내너노니다단대더도동드디라러레로리립마면모무미바배버보볼본부분비사삽상서선설성세소수스시"
    "식신실아안압어에연오외용우운원위유이인일입자작장재전접정제조종주준지진착체출측치커케코크키타터테토트파판포품프하한해확"
)


def decode(data: bytes, options: Options, reading: Reading) -> str:
    """The file's text, in the encoding that the options name, that its bytes show, or that is guessed."""
    encoding = options.get("encoding") or _unicode_form(data)
    try:
        reading.encoding = codecs.lookup(encoding).name
        if reading.encoding in ("punycode", "idna", "utf-7") or "escape" in reading.encoding:
            raise LookupError
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"Line {line} is not valid {encoding} (byte 0x{error.object[error.start]:02X})."
    except (LookupError, ValueError):
        raise Ambiguous(f"{encoding!r:.60} is no known encoding.", "encoding", _CODE_PAGES) from None
    guess = _code_page(data) if encoding == "utf-8" and "encoding" not in options else None
    if guess is None:
        raise Ambiguous(f"{cause} The file is damaged, or in another encoding.", "encoding", _CODE_PAGES)
    reading.encoding = guess
    reading.warnings.append(
        f"The file is not UTF-8, and was read as {guess}. If names look wrong, set the option encoding."
    )
    return data.decode(guess)


def _unicode_form(data: bytes) -> str:
    form = json.detect_encoding(data)
    # With no byte-order mark and an East Asian first letter, UTF-16 shows only in its zero bytes.
    even, odd = (data.rstrip(b"\x00")[start:_SAMPLE:2].count(0) for start in (0, 1))
    if form == "utf-8" and even + odd > min(len(data), _SAMPLE) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return form


def _code_page(data: bytes) -> str | None:
    """Statistics mislead on a few rows, so known headers decide first, then everyday letters."""
    known, familiar = {}, {}
    for encoding in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            first = re.search("[^\x00-\x7f]", text)
            start = max(0, first.start() - 1) if first else 0
            known[encoding] = _known_foreign_headers(unicodedata.normalize("NFC", text[:4096]))
            familiar[encoding] = _familiar_part(text[start : start + _SAMPLE], encoding)
    best = max(known, key=lambda encoding: (known[encoding], familiar[encoding]))
    as_utf8 = data.decode(errors="replace")
    is_mostly_utf8 = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * as_utf8.count("\ufffd")
    if is_mostly_utf8 and (best in _LATIN or familiar[best] < 1):
        return None
    if known[best] or familiar[best] >= _CONVINCING:
        return best
    match = from_bytes(data, cp_isolation=[page for page in known if page not in _BY_HEADERS_ONLY]).best()
    if match is not None and match.encoding in known and match.encoding not in _LATIN:
        return match.encoding
    return best if familiar[best] else None


def _known_foreign_headers(sample: str) -> int:
    cells = {cell.strip('" ') for cell in re.split(r"[,;|\t\r\n]", sample) if not cell.isascii()}
    # A garbled letter that reads as punctuation must not pass for a match.
    clean = [cell for cell in cells if all(c.isascii() or c.isalpha() or c in "°№（）／　" for c in cell)]
    # Nor must an accent that reads as a Cyrillic letter within a Latin word.
    clean = [cell for cell in clean if not re.search("[A-Za-z][А-я№]|[А-я][A-Za-z]", cell)]
    return sum(
        meaning(cell).role
        not in (None, "other_time", "one_station", "observation", "one_model", "earlier", "later")
        for cell in clean
    )


def _familiar_part(sample: str, encoding: str) -> float:
    if encoding in _BY_HEADERS_ONLY:
        return 0
    runs = re.findall("[^\x00-\x7f]+", sample)
    letters = "".join(runs)
    if encoding in _EAST_ASIAN:
        everyday = re.compile(_EAST_ASIAN[encoding], re.DOTALL)
        familiar = sum(bool(everyday.fullmatch(letter.encode(encoding, "replace"))) for letter in letters)
        if encoding == "cp949" and 3 * sum(letter in _COMMON_HANGUL for letter in letters) < len(letters):
            familiar -= 1
    elif encoding == "cp1251":
        familiar = sum(len(run) for run in runs if re.fullmatch("[А-Я]?[а-яё]{2,}|[А-Я]{5,}", run))
    else:
        familiar = sum(letter in _LATIN[encoding] + _SIGNS for run in runs if len(run) < 4 for letter in run)
        # A sign or a capital inside a word is the mark of the wrong code page.
        familiar -= len(re.findall("[a-z][À-Þ€£§…“”‘±×µ][a-z]", sample))
    return max(0, familiar) / max(1, len(letters))
