import zipfile

import numpy as np
import pytest

from gridprop.products.lfmf.sea_mask import open_member

CONTENT = np.random.default_rng(3).integers(0, 4, 50_000, dtype=np.uint8).tobytes()


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED])
def test_a_member_is_read_as_it_was_written(tmp_path, method):
    path = tmp_path / "two.zip"
    with zipfile.ZipFile(path, "w", method) as archive:
        archive.writestr("first", b"another member")
        # This gives the local header an extra field that the central directory does not list.
        with archive.open("second", "w", force_zip64=True) as member:
            member.write(CONTENT)
    with open_member(path, "second") as stream:
        assert stream.read() == CONTENT
