"""Several `-o` files, and the binary formats, read back by NumPy and pyarrow."""

import csv
import math
import subprocess

import numpy as np
import pyarrow.parquet as pq
import pytest


def text_rows(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    "words",
    [
        ["count", "-k", "4"],
        ["orbits", "--edges"],
        ["info"],
        ["list", "triangle"],
        ["pattern", "cycle4", "path3", "--per-pair"],
        ["pattern", "cycle5", "--method", "lifting"],
        ["pattern", "clique12", "--per-vertex"],
    ],
)
def test_parquet_has_the_cells_of_csv(words, example, program, tmp_path):
    program(words[0], example, *words[1:], "-o", tmp_path / "a.parquet", "-o", tmp_path / "a.csv")
    table, (names, *rows) = pq.read_table(tmp_path / "a.parquet"), text_rows(tmp_path / "a.csv")
    assert table.column_names == names
    for values, cells in zip(table.to_pylist(), rows, strict=True):
        for value, cell in zip(values.values(), cells, strict=True):
            assert value == (cell == "true" if isinstance(value, bool) else type(value)(cell))
    assert "count" not in names or table.schema.field("count").type in ("int64", "double")


def test_row_groups_follow_the_budget(program, tmp_path):
    (tmp_path / "star").write_text("".join(f"hub v{v}\n" for v in range(300)))
    program("list", tmp_path / "star", "path3", "--memory", "64M", "-o", tmp_path / "a.parquet")
    file = pq.ParquetFile(tmp_path / "a.parquet")
    assert file.num_row_groups > 1
    assert len({tuple(row.values()) for row in file.read().to_pylist()}) == math.comb(300, 2)


@pytest.mark.parametrize(("leaves", "order"), [(1000, 10), (2000, 16)])
def test_large_counts_keep_their_digits(leaves, order, program, tmp_path):
    (tmp_path / "star").write_text("".join(f"0 {v + 1}\n" for v in range(leaves)))
    program("pattern", tmp_path / "star", f"star{order}", "-o", tmp_path / "a.parquet")
    count = pq.read_table(tmp_path / "a.parquet")["count"][0].as_py()
    assert int(count) == math.comb(leaves, order - 1) > 2**64


def test_npy_has_the_matrix_of_orbits(example, program, tmp_path):
    for flags, ids in ([], 1), (["--edges"], 2):
        program("orbits", example, *flags, "-o", tmp_path / "a.npy", "-o", tmp_path / "a.csv")
        matrix, rows = np.load(tmp_path / "a.npy"), text_rows(tmp_path / "a.csv")[1:]
        assert matrix.dtype == np.int64
        assert matrix.tolist() == [list(map(int, row[ids:])) for row in rows]


def test_npy_refuses_a_count_that_does_not_fit(program, tmp_path):
    (tmp_path / "star").write_text("".join(f"0 {v + 1}\n" for v in range(125_000)))
    with pytest.raises(subprocess.CalledProcessError) as failure:
        program("orbits", tmp_path / "star", "-k", "5", "-o", tmp_path / "a.npy")
    assert "does not fit int64" in failure.value.stderr
    assert not (tmp_path / "a.npy").exists()


@pytest.mark.parametrize(
    ("second", "problem"),
    [
        ("b.npy", "dense matrix of orbit counts"),
        ("b.svg", ".svg"),
        ("sub/../a.tsv", "twice"),
        ("link", "twice"),
    ],
)
def test_every_file_is_checked_first(second, problem, program, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "link").symlink_to("a.tsv")
    with pytest.raises(subprocess.CalledProcessError) as failure:
        program("info", tmp_path / "absent", "-o", tmp_path / "a.tsv", "-o", tmp_path / second)
    assert problem in failure.value.stderr
    assert not (tmp_path / "a.tsv").exists()
