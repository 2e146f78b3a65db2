from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest
from bokeh.document import Document
from cases import EVERY_PRODUCT, ROOT, TYPE_11, small_cube, write_job

import gridprop
from gridprop.earth.sphere import Place
from gridprop.tasks.viewer.page import Page, answer
from gridprop.tasks.viewer.scene import FieldError
from gridprop.tasks.viewer.server import scene_of


def form_of(scene, **changes):
    return {field.name: field.start for field in scene.fields} | changes


def page_of(scene):
    """With its requests left waiting."""
    requests = []
    worker = SimpleNamespace(submit=lambda *call: requests.append(Future()) or requests[-1])
    return Page(scene, worker, Document()), requests


@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_a_job_and_a_cube_of_every_product(product, tmp_path):
    cube = small_cube(product)
    (tmp_path / "job.toml").write_text(cube.job)
    gridprop.write(cube, tmp_path / "cube.nc", precision="float32")
    maps = []
    for scene in map(scene_of, (tmp_path / "job.toml", tmp_path / "cube.nc")):
        found = answer(scene, form_of(scene), Place(18, 0))
        page_of(scene)[0].show(found)
        assert "18°N 0°E" in found.reading
        maps.append(found.map.values)
    np.testing.assert_allclose(*maps, rtol=1e-3)


def test_a_job_of_one_circuit_gets_the_world():
    scene = scene_of(ROOT / "configs/circuit.toml")
    found = answer(scene, form_of(scene, variable="best_frequency"), None)
    page_of(scene)[0].show(found)
    assert found.map.values.shape == (181, 360)


def test_the_page_can_name_no_file_but_the_jobs_own(tmp_path):
    for name in ("whip.11", "other.11"):
        (tmp_path / name).write_text(TYPE_11)
    scene = scene_of(write_job(tmp_path, inputs={"tx_antenna": "whip.11"}))
    assert str(tmp_path / "whip.11") in scene.map(form_of(scene)).cube.job
    for name, text in [
        ("tx_antenna", "other.11"),
        ("atlas", str(tmp_path)),
        ("tx", "9" * 999),
        ("variable", "x"),
    ]:
        with pytest.raises(FieldError, match=r"not here|longer than|not one of") as error:
            scene.map(form_of(scene, **{name: text}))
        assert error.value.field == name


def test_a_stale_request_is_dropped(tmp_path):
    scene = scene_of(write_job(tmp_path))
    page, requests = page_of(scene)
    requests[0].set_running_or_notify_cancel()
    page.inputs["hour"].value = "3"
    page.inputs["hour"].value = "4"
    assert [request.cancelled() for request in requests] == [False, True, False]
    requests[0].set_result(answer(scene, form_of(scene), None))
    page._finished(requests[0])
    assert not page.job.text
