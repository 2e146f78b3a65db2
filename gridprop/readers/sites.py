"""Sites as people type them: `52N08 004E38`, `JO22hd`, `52 08 N 4 38 E` or `52.13, 4.63`."""

import re

from gridprop.readers.text import TYPOGRAPHY, to_number

LOCATOR = re.compile(r"[A-R]{2}(\d\d([A-X]{2}(\d\d([A-X]{2})?)?)?)", re.ASCII)
LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)
_DECIMAL = r"\d+(?:[.,]\d+)?"
_PARTS = rf"(?P<d>{_DECIMAL})\s*(?:°\s*(?:(?P<m>{_DECIMAL})'\s*(?:(?P<s>{_DECIMAL})\"\s*)?)?)?"
SPACED = re.compile(
    rf"(?P<d>\d{{1,3}}) +(?P<m>\d\d(?:\.\d+)?)(?: +(?P<s>{_DECIMAL}))? *(?P<side>[NSEW])"
)
ANGLE_FORMS = (
    re.compile(r"(?P<d>\d{1,3})(?P<side>[NSEW])(?P<m>\d\d)(?P<s>\d\d)?"),
    re.compile(rf"{_PARTS}(?P<side>[NSEW])"),
    re.compile(rf"(?P<side>[NSEW])\s*{_PARTS}"),
    SPACED,
)
LOOK_ALIKES = str.maketrans("º˚′’´″", "°°'''\"")
RUN_TOGETHER = re.compile(r"[-+]?0\d{3}")  # 0045 may be 45° or 0° 45′


def _parted(digits: str, sides: str) -> list[str] | None:
    """DDMM or DDMMSS, with a third D for a longitude. The last part may have decimals."""
    width = 2 if sides == "NS" else 3
    match = re.fullmatch(rf"(\d{{{width}}})(\d\d(?=\d))?(\d\d(?:[.,]\d+)?)", digits)
    return [*filter(None, match.groups()), "0"][:3] if match else None


def to_angle(text: str, sides: str) -> float | None:
    """Degrees, or None. `sides` is "NS" or "EW"."""
    text = text.translate(TYPOGRAPHY).translate(LOOK_ALIKES).replace("''", '"').strip().upper()
    for form in ANGLE_FORMS:
        # Before any number, or 004E38 would be four times ten to the 38th.
        if match := form.fullmatch(text):
            parts: list[str] | None = [match[name] or "0" for name in "dms"]
            if re.match(r"\d{4}", match["d"]):
                parts = None if match["m"] else _parted(match["d"], sides)
            if not parts or match["side"] not in sides:
                return None
            degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
            size = degrees + minutes / 60 + seconds / 3600
            return (
                None
                if max(minutes, seconds) >= 60
                else size * (1 if match["side"] == sides[0] else -1)
            )
    return None if RUN_TOGETHER.match(text) else to_number(text.removesuffix("°"))


def _locator_centre(locator: str) -> tuple[float, float]:
    east = north = 0.0
    size = 1.0
    for i, divisions in enumerate(LOCATOR_DIVISIONS[: len(locator) // 2]):
        size /= divisions
        x, y = (int(c) if c.isdigit() else ord(c) - ord("A") for c in locator[2 * i : 2 * i + 2])
        east, north = east + x * size, north + y * size
    return 180.0 * (north + size / 2) - 90.0, 360.0 * (east + size / 2) - 180.0


def _readings(text: str, gaps: str) -> set[tuple[float, float]]:
    readings = set()
    for gap in re.finditer(gaps, text[:80]):
        first = text[: gap.start()]
        second = text[gap.end() :]
        if SPACED.fullmatch(second) and not re.search("[NS]", first):
            continue  # in 52 04 30 E, the minutes could be of either
        lat = to_angle(first, "NS")
        lon = to_angle(second, "EW")
        if lat is not None and lon is not None:
            readings.add((lat, lon))
    return readings


def to_site(text: str) -> tuple[float, float] | None:
    """Latitude and longitude, or None. A Maidenhead locator stands for its centre."""
    text = text.strip().strip("()[]").strip().upper()
    if LOCATOR.fullmatch(text):
        return _locator_centre(text)
    readings = _readings(text, r"\s*[,;]\s*|\s+") or _readings(text, r"(?<=\d[NS])(?=\d+[EW]$)")
    return readings.pop() if len(readings) == 1 else None
