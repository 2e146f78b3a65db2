"""Saving a picture, whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gridprop.errors import InputError
from gridprop.readers.files import as_path
from gridprop.writers.formats import PICTURE
from gridprop.writers.staging import check_output, whole_or_nothing

STILL_FORMATS = PICTURE
FRAME_MS = 400


def picture_path(
    path: str | os.PathLike[str] | None,
    *,
    overwrite: bool,
    formats: tuple[str, ...],
    inputs: Iterable[Path] = (),
) -> Path | None:
    if path is None:
        return None
    path = as_path(path)
    if path.suffix.lower() not in formats:
        raise InputError(f"{path} must end in {', '.join(formats)}.")
    check_output(path, overwrite=overwrite, inputs=inputs)
    return path


def save_still(figure: Figure, path: Path, *, overwrite: bool) -> None:
    with whole_or_nothing(path, overwrite=overwrite) as made:
        figure.savefig(made)


def _pixels(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize()


def save_animation(frames: Iterable[Figure], path: Path, *, overwrite: bool) -> None:
    first, *rest = map(_pixels, frames)
    with whole_or_nothing(path, overwrite=overwrite) as made:
        first.save(made, save_all=True, append_images=rest, duration=FRAME_MS, loop=0)
