"""Arguments, results and messages on their way between Python and the library."""

import json
import pickle
from datetime import timedelta

import numpy as np
import pytest

import treelet

EVENTS = "from,to,time\n7,b,0\nb,c,0.25\nc,7,0.5\n7,b,3\n"


def same(result, printed):
    """The types too, as 1 equals 1.0."""
    expected = json.loads(printed)
    assert repr({key: getattr(result, key) for key in expected}) == repr(expected)
    assert pickle.loads(pickle.dumps(result)).rows == result.rows


def test_every_result_equals_the_programs_json(example, program, tmp_path):
    events = tmp_path / "events.csv"
    events.write_text(EVENTS)
    ends = {"columns": ["from", "to"]}
    calls = {
        "count -k4": treelet.count(example, 4),
        "count -k5 --bias=0.1 --samples=2k": treelet.count(example, 5, bias=0.1, samples="2k"),
        "sample -k4 -n5 --seed=3": treelet.sample(example, 4, 5, seed=3),
        "pattern cycle4 --induced": treelet.pattern(example, "cycle4", induced=True),
        "pattern cycle5 --per=0 --colorings=4": treelet.pattern(
            example, "cycle5", per=0, colorings=4
        ),
    }
    for call, result in calls.items():
        command, *words = call.split()
        same(result, program(command, example, *words, "--format=json"))
    calls = {
        "sample -k3 -n2 --columns=1,2": treelet.sample(events, 3, 2, **ends),
        "pattern path3 --per=0,2 --columns=1,2": treelet.pattern(
            events, "path3", per=[0, 2], **ends
        ),
        "temporal --window=0.5,1h": treelet.temporal(events, [0.5, "1h"]),
        "temporal --window=9 --per-vertex": treelet.temporal(events, 9, per_vertex=True),
    }
    for call, result in calls.items():
        command, *words = call.split()
        same(result, program(command, events, *words, "--format=json"))


def test_a_value_may_have_any_usual_type(example):
    expected = treelet.count(example, 5, samples=2000, confidence=0.9, induced=False).rows
    for arguments in [
        dict(k="5", samples="2k", confidence="90%", induced=np.False_, threads="1", memory="1G"),
        dict(k=5.0, samples=2e3, confidence=np.float64(0.9), induced=False, time=timedelta(1)),
        dict(k=np.int8(5), samples=np.int64(2000), confidence=0.9, induced=False, session=False),
    ]:
        assert treelet.count(example, **arguments).rows == expected


@pytest.mark.parametrize(
    "wrong",
    [
        {"k": None},
        {"k": 4.5},
        {"samples": True},
        {"seed": -1},
        {"method": "magic"},
        {"induced": "no"},
        {"min_frequency": 0.1},
        {"session": ""},
        {"threads": 0},
        {"memory": "much"},
        {"delimiter": "ab"},
    ],
)
def test_a_wrong_value_is_refused_before_the_graph_is_read(wrong):
    with pytest.raises(ValueError, match=f"`{next(iter(wrong))}`"):
        treelet.count("no such file", **{"k": 4, **wrong})


def test_an_output_never_replaces_an_input(tmp_path):
    path = tmp_path / "edges.tsv"
    path.write_text("1 2\n2 3\n")
    with pytest.raises(ValueError, match="overwrite"):
        treelet.count(path, 3, output=path)
    with pytest.raises(ValueError, match="session"):
        treelet.merge([])
    assert path.read_text() == "1 2\n2 3\n"


def test_remedies_are_python_and_users_text_stays(tmp_path, caplog):
    path = tmp_path / "a --seed `k=3`.txt"
    path.write_text("source,target\n1,2\n2,3\n")
    treelet.Graph(path)
    assert path.name in caplog.text and "`header=False`" in caplog.text
    path.write_text("1 2\n2 3\n3 4\n`header=true`\n4 5\n")
    with pytest.raises(ValueError) as refusal:
        treelet.Graph(path)
    for words in path.name, '"`header=true`"', "`skip_bad_lines=True`":
        assert words in str(refusal.value)
    path.write_text("1 7\n2 07\n")
    with pytest.raises(ValueError, match='`ids="number"`'):
        treelet.Graph(path, header=False)
