import tracemalloc

import pytest

from interictal import InterictalError, limits
from interictal.text.table import read_table


def test_a_table_over_its_size_is_refused_before_it_is_read(tmp_path):
    path = tmp_path / "cohort.tsv"
    with path.open("wb") as file:
        file.write(b"recording\n" + b"a.edf\n" * 400_000)
        file.truncate(limits.MAX_TABLE_BYTES + 1)
    tracemalloc.start()
    try:
        with pytest.raises(InterictalError, match=r"at most 67,108,864 characters"):
            read_table(path, ["recording"])
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < 1e6


def test_a_table_of_very_many_short_lines_is_refused(tmp_path):
    path = tmp_path / "cohort.tsv"
    path.write_text("recording\n" + "a\n" * limits.MAX_TABLE_LINES)
    with pytest.raises(InterictalError, match="at most 500,000 lines"):
        read_table(path, ["recording"])
