"""The lines of an ITURHFProp deck, as keys with their values."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gridprop.declare.kinds import Kind, parse_named
from gridprop.errors import InputError, close_match, warn
from gridprop.readers.text import may_hold_decimal_commas, read_lines

LIMIT_MB = 1
CORNERS = {"LL": "SW", "LR": "SE", "UL": "NW", "UR": "NE"}
PLACES = ("Path.L_tx", "Path.L_rx", *CORNERS)
KEYS = (
    *("PathName", "PathTXName", "PathRXName", "TXAntFilePath", "RXAntFilePath", "TXGOS", "RXGOS"),
    *("TXBearing", "RXBearing", "AntennaOrientation", "latinc", "lnginc"),
    *("DataFilePath", "RptFilePath", "RptFileFormat"),
    *(
        f"Path.{key}"
        for key in ("year", "month", "hour", "SSN", "frequency", "txpower", "BW", "SNRr", "SNRXXp")
    ),
    *(
        f"Path.{key}"
        for key in ("ManMadeNoise", "Modulation", "SorL", "SIRr", "A", "TW", "FW", "T0", "F0")
    ),
    *(f"{place}.{part}" for place in PLACES for part in ("lat", "lng")),
)
SPELLINGS = {key.lower(): key for key in KEYS} | {
    f"{compass}.{part}".lower(): f"{corner}.{part}"
    for corner, compass in CORNERS.items()
    for part in ("lat", "lng")
}
LINE = re.compile(r"\s*([^\s=;]+)[\s=;]*(.*)")
COMMENT = re.compile(r"\s*(//|\\\\|#)")


class Setting(NamedTuple):
    line: int
    column: int
    text: str


def _value(text: str) -> str:
    if quoted := re.match(r'"([^"]*)"?', text):
        # More quoted words may follow, as in "RPT_E" | "RPT_SNR".
        rest = re.split(r"//|#", text[quoted.end() :])[0]
        return (quoted[1] + rest.replace('"', "").rstrip(" \t;")).strip()
    return re.split(r"//|#", text)[0].strip(" \t;'")


@dataclass(frozen=True)
class Settings:
    path: Path
    by_key: dict[str, Setting]

    @classmethod
    def read(cls, path: Path) -> "Settings":
        settings = cls(path, {})
        unknown = []
        for number, line in enumerate(read_lines(path, LIMIT_MB), 1):
            if COMMENT.match(line) or not (match := LINE.match(line)):
                continue
            key = SPELLINGS.get(
                re.sub(r"\.long?$", ".lng", match[1].lower()).replace("loninc", "lnginc")
            )
            if key is None:
                unknown.append((number, match[1][:40]))
                continue
            if key in settings.by_key:
                settings.warn(key, f"{key} is set again at line {number}, and that one counts.")
            settings.by_key[key] = Setting(number, match.start(2) + 1, _value(match[2]))
        if not settings.by_key:
            raise InputError(f"{path} is not an ITURHFProp deck: it has none of its keys.")
        for number, word in unknown:
            close = "Path.SNRXXp" if word.lower() == "path.relr" else close_match(word, KEYS)
            hint = f"Did you mean {close!r}?" if close else ""
            message = f"{path}, line {number}: {word!r} is not a key, and is ignored. {hint}"
            warn(message.strip())
        return settings

    def where(self, key: str) -> str:
        setting = self.by_key.get(key)
        return (
            f"{self.path}, line {setting.line}, column {setting.column}"
            if setting
            else str(self.path)
        )

    def warn(self, key: str, message: str) -> None:
        warn(f"{self.where(key)}: {message}")

    def text(self, key: str, default: str = "") -> str:
        return self.by_key[key].text if key in self.by_key else default

    def _parsed(self, key: str, kind: Kind, text: str) -> Any:
        if key not in self.by_key:
            raise InputError(f"{self.path} needs a line for {key}: {kind.allowed}.")
        try:
            return parse_named(key, kind, text, self.path.parent)
        except InputError as error:
            raise InputError(f"{self.where(key)}: {error}") from None

    def one(self, key: str, kind: Kind, default: Any = None, *, warn: bool = False) -> Any:
        """Return the key's one value. With no default, the key is required."""
        if key in self.by_key or default is None:
            return self._parsed(key, kind, self.text(key))
        if warn:
            self.warn(key, f"there is no {key}, so it is taken as {default}.")
        return parse_named(key, kind, default)

    def many(self, key: str, kind: Kind) -> list[Any]:
        """Return a list split by commas or spaces, or by semicolons, which make a comma decimal."""
        text = self.text(key)
        if ";" in text and not getattr(kind, "whole", False):
            text = text.replace(",", ".")
        elif key == "Path.frequency" and may_hold_decimal_commas(
            text, others_have_them=self._has_decimal_commas
        ):
            raise InputError(
                f"{self.where(key)}: with decimal commas, {text!r} is ambiguous. "
                "Write frequencies with decimal points, or with semicolons between them."
            )
        return [self._parsed(key, kind, word) for word in re.findall(r"[^\s,;]+", text) or [""]]

    @property
    def _has_decimal_commas(self) -> bool:
        lists = ("Path.frequency", "Path.hour", "Path.month")
        return any(
            re.fullmatch(r"[-+]?\d+,\d+", s.text)
            for key, s in self.by_key.items()
            if key not in lists
        )
