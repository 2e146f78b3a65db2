"""Saving a picture, whole or not at all."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gridprop.engine.writers.formats import PICTURE
from gridprop.engine.writers.origin import marks_in
from gridprop.engine.writers.staging import check_output, whole_or_nothing
from gridprop.errors import InputError, warn
from gridprop.readers.files import as_path

STILL_FORMATS = PICTURE
FRAME_MS = 400
LONGEST_MARK = 4000  # characters; of a longer one the end is kept, where our own words are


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
    """Write a picture's bytes here, since Pillow misses a write that a full disk cuts short."""
    with whole_or_nothing(path, overwrite=overwrite) as made:
        made.write_bytes(image.getbuffer())


@contextmanager
def _one_warning_of_missing_letters() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    others = [each for each in caught if not str(each.message).startswith("Glyph ")]
    for each in others:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    if len(others) < len(caught):
        message = (
            "The font lacks some letters of the picture's text. Save it as SVG with "
            "svg.fonttype: none in matplotlibrc, or name another font.family there."
        )
        warn(message)


def _description(attributes: Mapping[Any, Any]) -> str:
    """Return a cube's marks of origin as lines of text, short enough for a JPEG's comment."""
    marks = marks_in(attributes).items()
    return "\n".join(f"{name}: {' '.join(text.split())[-LONGEST_MARK:]}" for name, text in marks)


def save_still(
    figure: Figure, path: Path, *, overwrite: bool, attributes: Mapping[Any, Any] | None = None
) -> None:
    """Save a figure, with the marks of origin that the `attributes` of its cube hold."""
    image = io.BytesIO()
    kind = path.suffix[1:].lower()
    description = _description(attributes or {})
    options: dict[str, Any] = (
        {"pil_kwargs": {"comment": description}}
        if kind in ("jpg", "jpeg")
        else {"metadata": {"Subject" if kind == "pdf" else "Description": description}}
    )
    with _one_warning_of_missing_letters():
        figure.savefig(image, format=kind, **options)
    _save(image, path, overwrite=overwrite)


def _pixels(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize()


def save_animation(
    frames: Iterable[Figure], path: Path, *, overwrite: bool, attributes: Mapping[Any, Any]
) -> None:
    with _one_warning_of_missing_letters():
        first, *rest = map(_pixels, frames)
    image = io.BytesIO()
    first.save(
        image,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=FRAME_MS,
        loop=0,
        comment=_description(attributes),
    )
    _save(image, path, overwrite=overwrite)
