"""An antenna file of any kind, told by its content."""

from pathlib import Path

from gridprop.antennas import Pattern
from gridprop.errors import InputError
from gridprop.products.hf import far_field
from gridprop.products.hf.voacap import read_voacap
from gridprop.readers.text import read_lines

LIMIT_MB = 64  # NEC writes 4 MB for each frequency at steps of 1°


def read_antenna_file(path: Path) -> Pattern:
    lines = read_lines(path, LIMIT_MB)
    if any(far_field.NEC_PATTERN.search(line) for line in lines):
        return far_field.read_nec(path, lines)
    if any(far_field.MMANA_HEADING.search(line) for line in lines[:30]):
        return far_field.read_mmana(path, LIMIT_MB)
    if any(map(far_field.NEC_WIRE_CARD.match, lines)):
        raise InputError(f"{path} is a model for NEC. Run NEC on it first, and give the output.")
    return read_voacap(path, lines)
