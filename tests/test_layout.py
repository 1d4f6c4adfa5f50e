"""The layout that CONTRIBUTING.md describes."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.quick

ROOT = Path(__file__).parent.parent
PACKAGES = {
    "runtime": ROOT / "runtime" / "interictal",
    "training": ROOT / "training" / "interictal_training",
    "clinic": ROOT / "clinic" / "interictal_clinic",
    "bridge": ROOT / "firmware_bridge" / "interictal_bridge",
}
MOST_LOOSE_MODULES = 8


@pytest.mark.parametrize("name", PACKAGES)
def test_a_package_has_few_loose_modules(name):
    modules = [path for path in PACKAGES[name].glob("*.py") if not path.name.startswith("__")]
    assert 0 < len(modules) <= MOST_LOOSE_MODULES


@pytest.mark.parametrize("name", PACKAGES)
def test_each_folder_has_tests_of_its_own_and_some_are_quick(name):
    folders = {path.parent.name for path in PACKAGES[name].glob("*/__init__.py")}
    tests = (ROOT / "tests" / name).glob("*/test_*.py")
    quick = {path.parent.name for path in tests if "pytest.mark.quick" in path.read_text("utf-8")}
    assert quick == folders
