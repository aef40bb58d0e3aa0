"""Long jobs show a bar, in a terminal or a notebook, and take it away again."""

import io
import re
import sys
from types import SimpleNamespace

import pytest

import treelet

CYCLE = [(v, (v + 1) % 9) for v in range(9)]


class Terminal(io.StringIO):
    """Ends the job as Ctrl-C does, once a bar has been drawn twice."""

    def isatty(self):
        return True

    def flush(self):
        if self.getvalue().count("left") == 2 and not self.getvalue().endswith("\r\x1b[K"):
            raise KeyboardInterrupt


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr("treelet._progress._DELAY", 0)


def test_a_terminal_gets_one_line_that_is_cleared(example, at_once, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with pytest.raises(KeyboardInterrupt):
        treelet.count(example, 7, samples=10**12)
    assert re.search(r"\r[a-z ]+ \[[= ]{24}\] \d+%, .* left\x1b\[K\r\x1b\[K$", terminal.getvalue())
    assert "\n" not in terminal.getvalue()


def test_a_notebook_gets_one_display_that_is_emptied(example, at_once, monkeypatch):
    displays, updates = [], []

    def update(content, raw):
        updates.append(content["text/html"])
        if "value=" in updates[-1]:
            raise KeyboardInterrupt

    def display(content, raw, display_id):
        displays.append(content)
        return SimpleNamespace(update=update)

    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    with pytest.raises(KeyboardInterrupt):
        treelet.count(example, 7, samples=10**12)
    assert len(displays) == 1 and "<progress value=" in updates[-2] and updates[-1] == ""


def test_many_graphs_are_counted_off(at_once, monkeypatch):
    monkeypatch.setattr("treelet._progress._PAUSE", 0)
    monkeypatch.setattr(sys, "stderr", terminal := io.StringIO())
    terminal.isatty = lambda: True
    treelet.orbits_many([CYCLE] * 3)
    assert terminal.getvalue().endswith("] 3 of 3 graphs\x1b[K\r\x1b[K")


@pytest.mark.parametrize(
    ("delay", "quiet", "is_terminal"), [(3600, False, True), (0, True, True), (0, False, False)]
)
def test_short_quiet_and_logged_jobs_show_nothing(example, monkeypatch, delay, quiet, is_terminal):
    monkeypatch.setattr("treelet._progress._DELAY", delay)
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    stream.isatty = lambda: is_terminal
    treelet.count(example, 6, time=0.3, quiet=quiet)
    treelet.orbits_many([CYCLE], quiet=quiet)
    assert "\r" not in stream.getvalue()


def test_a_missing_stream_does_not_stop_the_job(at_once, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert len(treelet.orbits_many([CYCLE])) == 1
