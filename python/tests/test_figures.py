"""The SVG figures, read back by an XML parser."""

import csv
import random
import subprocess
from xml.etree import ElementTree

import pytest

import treelet

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = ["<script>alert(1)</script>", "]]>&amp;'\"", "a\x01\ufffe\uffffb", "W" * 300 + "end"]


def texts(path):
    return [text.text or "" for text in ElementTree.parse(path).iter(f"{SVG}text")]


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def test_a_figure_has_the_top_rows(example, program, tmp_path):
    figure = tmp_path / "a.svg"
    for top, words in [(20, []), (3, ["--top=3"]), (21, ["--top=50"])]:
        program("count", example, "-k5", *words, "-o", figure)
        root = ElementTree.parse(figure).getroot()
        assert root.get("width") == "85mm" and len(root.findall(f"{SVG}g")) == top
    census = treelet.count(example, 5, output=tmp_path / "b.svg", top=50)
    assert (tmp_path / "b.svg").read_text() == figure.read_text()
    rows = [text for row in census for text in (row["name"], f"{row['count']:,}")]
    start = texts(figure).index(rows[0])
    assert texts(figure)[start : start + len(rows)] == rows


def test_a_figure_of_motifs_has_the_z_scores(example, tmp_path):
    found = treelet.motifs(example, 3, random=100, output=tmp_path / "a.svg")
    scores = [f"n = {row['count']:,}, z = {row['z']:+.1f}*" for row in found]
    shown = [text.replace("\u2212", "-") for text in texts(tmp_path / "a.svg")]
    assert [text for text in shown if text.startswith("n = ")] == scores


@pytest.mark.parametrize("flag", ["--labels", "--edge-labels"])
def test_labels_stay_text(flag, program, tmp_path):
    draw = random.Random(1)
    pairs = [(a, b) for a in range(8) for b in range(8) if a != b and draw.random() < 0.4]
    arcs = [(*pair, HOSTILE[at % 4]) for at, pair in enumerate(pairs)]
    graph = write_rows(tmp_path / "g.csv", [("source", "target", "kind"), *arcs])
    labels = write_rows(tmp_path / "l.csv", [(v, HOSTILE[v % 4]) for v in range(8)])
    value, figure = labels if flag == "--labels" else "kind", tmp_path / "a.svg"
    program("count", graph, "-k3", "--directed", flag, value, "-o", figure)
    assert HOSTILE[0] in texts(figure)
    assert any(text.endswith("Wend") and len(text) < 50 for text in texts(figure))
    tags = {element.tag.removeprefix(SVG) for element in ElementTree.parse(figure).iter()}
    assert tags == {"svg", "title", "style", "rect", "g", "path", "circle", "text"}


def test_negative_edges_are_dashed(program, tmp_path):
    graph = write_rows(tmp_path / "g.csv", [(1, 2, 5), (2, 3, -1), (3, 1, -2)])
    program("count", graph, "-k3", "--signed", "--weight-column=3", "-o", tmp_path / "a.svg")
    *_, drawing = ElementTree.parse(tmp_path / "a.svg").iter(f"{SVG}g")
    styles = [path.get("style") for path in drawing if path.get("style")]
    assert sorted("dasharray" in style for style in styles) == [False, True, True]


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("orbits absent -o a.svg", "count or motifs"),
        ("count many.g6 -k3 -o a.svg", "one graph"),
        ("count absent -k3 --top 5 -o a.csv", "ends in .svg"),
        ("motifs absent -k3 --top 5", "ends in .svg"),
        ("count absent -k3 --top 1001 -o a.svg", "at most 1000"),
        ("count absent -k3 --format csv -o a.svg", "leave the format out"),
    ],
)
def test_refusals_come_before_the_work(words, problem, program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "many.g6").write_text("Bw\nBg\n")
    with pytest.raises(subprocess.CalledProcessError) as failure:
        program(*words.split())
    assert failure.value.returncode == 2 and problem in failure.value.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["many.g6"]
