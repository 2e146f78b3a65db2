"""Saving a picture, whole or not at all."""

import io
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gridprop.engine.writers.formats import PICTURE
from gridprop.engine.writers.staging import check_output, whole_or_nothing
from gridprop.errors import InputError
from gridprop.readers.files import as_path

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


def _save(image: io.BytesIO, path: Path, *, overwrite: bool) -> None:
    """We write the bytes, because Pillow does not notice a write that a full disk cuts short."""
    with whole_or_nothing(path, overwrite=overwrite) as made:
        made.write_bytes(image.getbuffer())


def save_still(figure: Figure, path: Path, *, overwrite: bool) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower())
    _save(image, path, overwrite=overwrite)


def _pixels(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize()


def save_animation(frames: Iterable[Figure], path: Path, *, overwrite: bool) -> None:
    first, *rest = map(_pixels, frames)
    image = io.BytesIO()
    first.save(image, "GIF", save_all=True, append_images=rest, duration=FRAME_MS, loop=0)
    _save(image, path, overwrite=overwrite)
