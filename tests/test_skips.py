"""Which skips CI lets pass, tried on a copy of the tests' own set-up."""

import shutil
import subprocess
import sys

import pytest
from cases import ROOT, model_environment

TESTS = {
    "test_a.py": "def test_of_others_files(shared): assert (shared / 'there').exists()",
    "test_b.py": "import pytest\ndef test_of_a_tool(): pytest.skip('there is no tool')",
    "test_c.py": "import pytest\npytest.importorskip('no_such_module')",
}


@pytest.mark.long
@pytest.mark.parametrize(
    ("has_shared", "outcome"),
    [(False, "1 failed, 1 skipped, 1 error"), (True, "2 failed, 1 error")],
)
def test_only_a_lone_clone_may_skip_and_only_for_others_files(tmp_path, has_shared, outcome):
    clone = tmp_path / "clone"
    (clone / "tests").mkdir(parents=True)
    for name in ("pyproject.toml", "tests/conftest.py", "tests/cases.py"):
        shutil.copy(ROOT / name, clone / name)
    for name, source in TESTS.items():
        (clone / "tests" / name).write_text(source)
    if has_shared:
        (tmp_path / "shared").mkdir()
    listed = tmp_path / "listed"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"],
        cwd=clone,
        env=model_environment(GRIDPROP_NO_SKIPS=1, GRIDPROP_SKIP_LIST=listed),
        capture_output=True,
        text=True,
    )
    assert outcome in done.stdout.splitlines()[-1]
    assert listed.read_text().count("test_of_others_files") == (not has_shared)
