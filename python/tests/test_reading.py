"""A DataFrame is read as its CSV file is, warnings are warnings, and no keyword is ignored."""

import _thread
import signal
import threading
import time
import warnings

import numpy as np
import pandas as pd
import pytest

import treelet

ARCS = [("a", "b"), ("a", "c"), ("a", "d"), ("d", "e"), ("b", "c")]


def outcome(job, source, **options):
    """A job's rows or the fact that it refused, and the number of its warnings."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        try:
            rows = list(job(source, **options))
        except ValueError:
            rows = None
    return rows, len(seen)


def arcs(source, **options):
    copies = treelet.copies(source, "x>y", directed=True, **options)
    return sorted((row["x"], row["y"]) for row in copies)


def triangles(source, **options):
    return treelet.temporal(source, "2d", **options)


@pytest.mark.parametrize(
    ("names", "is_reversed"),
    [
        (["followee", "follower"], True),
        (["follower", "followee"], False),
        (["cited", "citing"], True),
        (["target_id", "source_id"], True),
        (["Recipient", "Sender"], True),
        (["child", "parent"], True),
        (["regulated", "regulator"], True),
        (["node2", "node1"], None),
        (["tail", "head"], False),
    ],
)
@pytest.mark.parametrize("has_weights", [False, True])
def test_a_frame_gives_the_arcs_of_its_csv_file(names, is_reversed, has_weights, tmp_path):
    frame = pd.DataFrame(ARCS, columns=names)
    if has_weights:
        frame.insert(0, "weight", 0.5)
    frame.to_csv(tmp_path / "arcs.csv", index=False)
    for strict in False, True:
        # A frame's names are never in doubt, so the file's header is confirmed too.
        from_file = outcome(arcs, tmp_path / "arcs.csv", header=True, strict=strict)
        assert outcome(arcs, frame, strict=strict) == from_file
    if is_reversed is not None:
        expected = sorted(arc[::-1] if is_reversed else arc for arc in ARCS)
        assert outcome(arcs, frame)[0] == expected


@pytest.mark.parametrize(
    "times",
    [
        {"sent_at": pd.to_datetime(["2023-03-04", "2023-03-05", "2023-03-06"])},
        {"weight": [0.5, 1.5, 2.5], "ts": [5, 6, 7]},
        {"date": ["2023-03-04"] * 3, "hour": ["09:00", "10:00", "11:00"]},
        {"date": pd.to_datetime(["2023-03-04"] * 3), "hour": ["09:00", "10:00", "11:00"]},
    ],
)
def test_a_frame_gives_the_events_of_its_csv_file(times, tmp_path):
    frame = pd.DataFrame({"callee": ["y", "z", "z"], "caller": ["x", "y", "x"], **times})
    frame.to_csv(tmp_path / "events.csv", index=False)
    assert outcome(triangles, frame) == outcome(triangles, tmp_path / "events.csv")
    assert outcome(triangles, frame)[0][0]["a>b,b>c,a>c"] == 1


def test_frames_of_any_names_and_types_are_read():
    for names in None, ["", ""], [7, 3], [("a", 1), ("a", 2)], ["id", "id"]:
        assert outcome(arcs, pd.DataFrame(ARCS, columns=names))[0] == sorted(ARCS)
    frame = pd.DataFrame(ARCS, columns=["from", "to"])
    frame["vector"], frame["length"] = [np.ones(3)] * 5, pd.to_timedelta([1, 2, 3, 4, None], "s")
    assert arcs(frame) == sorted(ARCS)
    assert arcs(frame, columns="2,1") == sorted(arc[::-1] for arc in ARCS)
    assert treelet.Graph(frame[:0]).edges == 0
    with pytest.raises(ValueError, match="two columns"):
        treelet.Graph(frame[["to"]])
    with pytest.raises(ValueError, match="must be 2 of"):
        treelet.Graph(pd.DataFrame(ARCS), columns=[1, 2])


def test_the_order_of_dates_is_obeyed_or_refused():
    frame = pd.DataFrame({"from": ["x", "y", "x"], "to": ["y", "z", "z"]})
    frame["date"] = ["03.04.2023", "03.05.2023", "03.06.2023"]
    counts = [triangles(frame, date_order=order)[0]["a>b,b>c,a>c"] for order in ("mdy", "dmy")]
    assert counts == [1, 0]
    frame["date"] = pd.to_datetime(frame["date"], format="%m.%d.%Y")
    assert triangles(frame, date_order="mdy")[0]["a>b,b>c,a>c"] == 1
    with pytest.raises(ValueError, match="`date_order` is for dates"):
        triangles([(1, 2, 3)], date_order="mdy")


def test_a_warning_of_the_engine_is_a_user_warning(tmp_path, caplog):
    labels = tmp_path / "labels.txt"
    labels.write_text("a gene\nb Gene\nc gene\n")
    for quiet in False, True:
        with pytest.warns(UserWarning, match="are two labels") as seen:
            treelet.count(ARCS, 3, labels=labels, quiet=quiet)
        assert {own.filename for own in seen} == {__file__}
    assert "are two labels" not in caplog.text
    with warnings.catch_warnings(), pytest.raises(UserWarning):
        warnings.simplefilter("error")
        treelet.count(ARCS, 3, labels=labels)


def test_strict_and_label_columns_reach_every_reader(tmp_path, monkeypatch):
    graph, seen = treelet.Graph(ARCS), []
    for source in ARCS, graph:
        assert len(treelet.count(source, 3, strict=True)) == 2
        assert len(treelet.orbits_many([source], strict=True)) == 1
        assert len(treelet.compare([source, source], strict=True)) == 1
        with pytest.raises(ValueError, match="`label_columns` is for a file"):
            treelet.count(source, 3, labels=list("xyxyx"), label_columns="1,2")
    (tmp_path / "edges.txt").write_text("1 2\n")
    with pytest.raises(ValueError, match="`label_columns` is for a file"):
        treelet.count(tmp_path / "edges.txt", 3, label_columns="1,2")

    def read(path, ids, keywords):
        seen.append((keywords["strict"], keywords["label_columns"]))
        return ids

    monkeypatch.setattr(treelet._native, "labels_from_file", read)
    for source in ARCS, graph:
        treelet.Graph(source, labels="labels.csv", label_columns="2,1", strict=True)
    assert seen == [(True, "2,1")] * 2


def test_compare_obeys_or_refuses_the_keywords_for_reading():
    frame = pd.DataFrame(ARCS, columns=["source", "target"]).assign(hub="z")
    other = frame.assign(target="y")
    assert treelet.compare([frame, other])[0]["distance"] > 0
    assert treelet.compare([frame, other], columns=["source", "hub"])[0]["distance"] == 0
    for options in {"ids": "text"}, {"columns": "1,2"}:
        with pytest.raises(TypeError, match="only for reading a file"):
            treelet.compare([ARCS, ARCS], **options)


def test_the_suffix_of_another_format_is_refused_first(tmp_path):
    output = tmp_path / "result.png"
    for source in tmp_path / "missing.txt", [(1, None)]:
        for job in treelet.count, treelet.motifs:
            with pytest.raises(ValueError, match=r"\.png; end the name in \.tsv"):
                job(source, 3, output=output)
        with pytest.raises(ValueError, match=r"\.png"):
            treelet.compare([source, source], output=output)
    assert not output.exists()


@pytest.mark.parametrize(
    "job",
    [
        lambda graphs: treelet.orbits_many(graphs, 5),
        lambda graphs: treelet.orbits_many(graphs, 7),
        lambda graphs: treelet.compare(graphs, measure="gcd73"),
    ],
)
def test_ctrl_c_stops_a_job_on_many_graphs(job):
    dense = np.argwhere(np.triu(np.random.default_rng(0).random((600, 600)) < 0.7, 1))
    before, began = set(threading.enumerate()), time.monotonic()
    timer = threading.Timer(1, _thread.interrupt_main)
    # A shell starts background jobs with this signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        job([dense] * 8)
    signal.signal(signal.SIGINT, previous)
    timer.join()
    # Without the interruption, the job takes many minutes.
    assert time.monotonic() - began < 60
    assert set(threading.enumerate()) <= before
