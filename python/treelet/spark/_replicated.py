"""A census in which every task has the whole graph file and runs independent sessions."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyspark import SparkContext

from .. import _jobs, _native
from . import _tasks
from ._files import GraphFile

_MAX_TASKS = 256
_DEFAULT_COLORINGS = 64
# The minimum per task. A session divides its particles among 16 replicates, and small replicates
# give poor estimates.
_MIN_PARTICLES = 1_000_000
# The share of a combined count's samples that goes to lifting. On one machine, pilot runs choose
# it.
_PARTICLE_SHARE = 2 / 3
_DEFAULT_SAMPLES = 1_000_000
# The arguments that are the same in the sessions of all tasks.
_COMMON = ("k", "method", "bias", "induced", "confidence")


def _part(total: int, index: int, parts: int) -> int:
    return total * (index + 1) // parts - total * index // parts


def _session_files(graph: GraphFile, arguments: dict[str, Any]) -> dict[str, bytes]:
    """Runs a count, and returns the session files that `merge` needs, by name."""
    # Run quietly, or the notes would offer to resume a session that is about to be deleted.
    own: dict[str, Any] = {**graph.for_task(), "quiet": True}
    with tempfile.TemporaryDirectory(prefix="treelet-", dir=own.get("temp_dir", ".")) as folder:
        _jobs.count(session=folder, **arguments, **own)
        files = [*Path(folder).glob("treelet-manifest"), *Path(folder).glob("treelet-tally-*")]
        return {file.name: file.read_bytes() for file in files}


def _seed(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def _colored(colorings: int, samples: int, tasks: int, seed: str) -> list[dict[str, Any]]:
    """The arguments of each task's color coding session."""

    def session(index: int) -> dict[str, Any]:
        own = _part(colorings, index, tasks)
        own_samples = own + _part(samples - colorings, index, tasks)
        return {"colorings": own, "samples": own_samples, "seed": _seed(f"{seed} {index}")}

    return [session(index) for index in range(tasks)]


def _lifted(particles: int, tasks: int, seed: str) -> list[dict[str, Any]]:
    """The arguments of each task's lifting session. Tasks without particles are left out."""

    def session(index: int) -> dict[str, Any]:
        own = _part(particles, index, tasks)
        return {"method": "lifting", "samples": own, "seed": _seed(f"{seed} {index} lifting")}

    return [session(index) for index in range(tasks) if _part(particles, index, tasks)]


def _sessions(
    method: str, colorings: int | None, samples: int, tasks: int | None, seed: str
) -> list[list[dict[str, Any]]]:
    """For each task, the arguments of its sessions that override those of the call.

    A combined count runs the two samplers in separate sessions, so that the colorings can be spread
    over many tasks and the particles over few.
    """
    is_free = colorings is None and tasks is None
    colorings = _DEFAULT_COLORINGS if colorings is None else colorings
    number = min(colorings, _MAX_TASKS if tasks is None else tasks)
    if number < 1:
        raise ValueError(f"there must be at min_colorings one task and one coloring, not {number}")

    def lifting_tasks(particles: int) -> int:
        return min(max(particles // _MIN_PARTICLES, 1), number)

    if method == "lifting":
        return [
            [own] for own in _lifted(samples, lifting_tasks(samples) if is_free else number, seed)
        ]
    if method != "combined":
        return [[own] for own in _colored(colorings, samples, number, seed)]
    particles = int((samples - colorings) * _PARTICLE_SHARE)
    # Lifting covers the rare graphlets, so color coding can sample uniformly for the common ones.
    colored = _colored(colorings, samples - particles, number, seed)
    sessions = [[own | {"method": "uniform"}] for own in colored]
    for index, own in enumerate(_lifted(particles, lifting_tasks(particles), seed)):
        sessions[index].append(own)
    return sessions


def count(
    context: SparkContext,
    arguments: dict[str, Any],
    tasks: int | None,
    place: Callable[[], GraphFile],
    timed: Callable[[], dict[str, Any]],
) -> dict[str, Any]:
    """Returns the fields of the census. `timed` returns the elapsed time as a keyword argument."""
    colorings, samples = (_native.amount(name, arguments) for name in ("colorings", "samples"))
    wave_colorings = colorings or _DEFAULT_COLORINGS
    if (samples or _DEFAULT_SAMPLES) < wave_colorings:
        raise ValueError(
            f"{wave_colorings} colorings cannot share {samples or _DEFAULT_SAMPLES} samples; "
            "raise `samples`, or lower `colorings`"
        )
    # A dry run on a single edge rejects bad arguments on the driver, instead of in every task.
    left_out = ("colorings", "output", "top")
    trial = {name: own for name, own in arguments.items() if name not in left_out}
    trial |= {"samples": 1, "quiet": True}
    del trial["source"]
    method = _jobs.count([(0, 1)], **trial).method
    common = {name: arguments[name] for name in _COMMON}
    graph = place()

    with tempfile.TemporaryDirectory(prefix="treelet-") as folder:

        def wave(number: int, samples: int, min_colorings: int) -> list[Path]:
            own = min(max(wave_colorings, min_colorings), samples)
            seed = f"{arguments['seed']} wave {number}" if number else str(arguments["seed"])
            is_free = colorings is None and method == "lifting"
            shares = _sessions(method, None if is_free else own, samples, tasks, seed)

            def task(index: int) -> list[dict[str, bytes]]:
                return [_session_files(graph, common | own) for own in shares[index]]

            sessions: list[Path] = []
            for results in _tasks.side_by_side(context, len(shares), task).collect():
                for files in results:
                    sessions.append(Path(folder, f"{number}-{len(sessions)}"))
                    sessions[-1].mkdir()
                    for name, content in files.items():
                        (sessions[-1] / name).write_bytes(content)
            return sessions

        limits = arguments | {"method": method, "colorings": None} | timed()
        return _native.count_in_waves(wave, graph.path, limits)
