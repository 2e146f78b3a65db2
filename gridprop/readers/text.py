"""Text as people save it: any usual encoding and line ending, and numbers as they type them."""

import codecs
import json
import math
import re
from pathlib import Path
from typing import Any

from gridprop.errors import InputError
from gridprop.readers import archives
from gridprop.readers.files import MEGABYTE, readable
from gridprop.readers.stated_encoding import stated_encoding

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODING = "cp1252"

# What word processors make of plain characters, and the end-of-file mark of DOS.
TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u200b\ufeff\x1a", "")
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1B)}  # East Asian +,-./0-9:
)
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
DATE_FORMS = [
    re.compile(rf"{form}(?![\d/.-])", re.ASCII)
    for form in (
        r"(?P<y>\d{4})[-/](?P<m>\d\d?)(?:[-/](?P<d>\d\d?))?",
        r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})",
        r"(?:(?P<d>\d\d?)[ -])?(?P<m>[A-Za-z]{3,9})\.?[ -](?P<y>\d{4})",
        r"(?P<m>[A-Za-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})",
    )
]
SLASHED_DATE = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})(?![\d/.-])", re.ASCII)
ENDLESS_NUMBER = re.compile(r"\d(?<!\d\d)(?:(?:_?\d){299}|x[\da-fA-F_]{300})")  # TOML's too
DEGREES = ("°", "º", "deg", "degree", "degrees")
THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def _decodes(path: Path, encoding: str) -> bool:
    try:
        with path.open(encoding=encoding) as file:
            return not any("\0" in block for block in iter(lambda: file.read(MEGABYTE), ""))
    except UnicodeError:
        return False


def detect_encoding(path: Path, name: object, stated: str | None = None) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
    candidates = [name for mark, name in BYTE_ORDER_MARKS if head.startswith(mark)][:1]
    if not candidates and stated:
        candidates = [stated]
    elif not candidates and head.count(0) > len(head) // 4:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in candidates or filter(
        None, ["utf-8", stated_encoding(), LEGACY_ENCODING, "latin-1"]
    ):
        try:
            if _decodes(path, encoding):
                return encoding
        except LookupError as error:
            raise InputError(f"The encoding {encoding!r} is not known.") from error
    is_workbook = head.startswith(b"\xd0\xcf")  # These bytes start Excel's older format.
    if archives.is_zip(path):
        members = archives.members_of(path, Path(str(name)))
        is_workbook = bool({"xl/workbook.xml", "mimetype"} & set(members))
        if not is_workbook:
            raise archives.holds_several(path, Path(str(name)))
    hint = " Save a workbook as CSV first." if is_workbook else ""
    raise InputError(
        f"{name} is not a text file{f' in {stated}' if stated else ''}, or is damaged.{hint}"
    )


def check_digits(name: object, text: str) -> None:
    """Python refuses to convert a long enough whole number, and no float holds it."""
    if ENDLESS_NUMBER.search(text):
        raise InputError(f"{name} has a number of 300 digits or more.")


def read_text(path: Path, limit_mb: int) -> str:
    """Return a file's text, with every line ending as a line feed."""
    file = readable(path, limit_mb)
    text = file.read_text(encoding=detect_encoding(file, path))
    check_digits(path, text)
    return text


def read_lines(path: Path, limit_mb: int) -> list[str]:
    """Return a file's lines, with plain spaces, minus signs and quotes."""
    return read_text(path, limit_mb).translate(TYPOGRAPHY).split("\n")


def parse_json(path: Path, text: str) -> Any:
    """Parse JSON. Whole numbers come as floats, which cannot be too long to convert."""
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None


def to_number(text: str) -> float | None:
    """Return a finite number, or None. A decimal comma passes unless it could mark thousands."""
    text = text.translate(TYPOGRAPHY).strip()
    if not THOUSANDS_OR_DECIMAL.fullmatch(text):
        text = text.replace(",", ".")
    return float(text) if NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def ungrouped(text: str) -> str:
    """Return a number such as `1 500` without the spaces between its groups of three digits."""
    plain = text.translate(TYPOGRAPHY).strip()
    is_grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?", plain, re.ASCII)
    return plain.replace(" ", "") if is_grouped else text


def without_unit(text: str, unit: str) -> str:
    """Strip the unit from the end of a text: `1500 w` gives `1500` if the unit is W."""
    text = text.strip()
    spellings = DEGREES if unit.lower() in DEGREES else (unit.lower(),)
    found = next((each for each in spellings if text.lower().endswith(each)), "")
    return text[: len(text) - len(found)]


def to_month(text: str) -> int | None:
    """Return the number of a month, from three letters or more of its English name."""
    word = text.strip().lower().removesuffix(".")
    found = [n for n, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word)]
    return found[0] if found else None


def in_iso_order(text: str) -> str:
    """A date that starts the text, as YYYY-MM-DD if its order is certain. That of 02/12 is not."""
    if slashed := SLASHED_DATE.match(text):
        lesser, greater = sorted(map(int, slashed.group(1, 2)))
        if greater > 12 or lesser == greater:
            text = f"{slashed[3]}-{lesser}-{greater}{text[slashed.end() :]}"
    for form in DATE_FORMS:
        if match := form.match(text[:80]):
            month = int(match["m"]) if match["m"].isdecimal() else to_month(match["m"]) or 0
            day = f"-{int(match['d']):02}" if match["d"] else ""
            time = re.sub(r"^ (?=\d:)", " 0", text[match.end() :])
            return f"{match['y']}-{month:02}{day}{time}"
    return text


def to_key(text: str) -> str:
    """Return the one spelling of a key, column or choice, whatever its case and spacing."""
    return re.sub(r"[\s_()-]+", "_", text.translate(TYPOGRAPHY).strip().lower().removesuffix(")"))


def may_hold_decimal_commas(listed: str, *, others_have_them: bool) -> bool:
    """Tell whether a list such as `3,6, 14,2` could be of 3.6 and 14.2."""
    items = re.split(r",?\s+", listed.strip(" \t\n,"))
    paired = len(items) > 1 and all(re.fullmatch(r"[-+]?\d+(,\d+)?", item) for item in items)
    return "." not in listed and bool(re.search(r"\d,\d", listed)) and (paired or others_have_them)
