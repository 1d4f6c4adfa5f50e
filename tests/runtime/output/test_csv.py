"""Text in a table stays text."""

import pytest

from interictal.output.csv_table import defuse

pytestmark = pytest.mark.quick


def test_formulas_are_defused_and_numbers_are_not():
    cells = ["=a", "+a", "-a", "@a", " =a", "\ta", "a;=b", "a-b", -1.5]
    assert list(map(defuse, cells)) == [
        "'=a",
        "'+a",
        "'-a",
        "'@a",
        "' =a",
        "'\ta",
        "a;'=b",
        "a-b",
        -1.5,
    ]
