"""A census in which every task has the whole graph file, and runs sessions of its own."""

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

_MOST_TASKS = 256
_USUAL_COLORINGS = 64
# A session shares its particles among 16 replicates, and small replicates are poor.
_LEAST_PARTICLES = 1_000_000
# Of a combined count's samples. On one machine, pilots choose it.
_PARTICLE_SHARE = 2 / 3
_USUAL_SAMPLES = 1_000_000
# What the sessions of all tasks have in common.
_COMMON = ("k", "method", "bias", "induced", "confidence")


def _part(total: int, index: int, parts: int) -> int:
    return total * (index + 1) // parts - total * index // parts


def _session_files(graph: GraphFile, arguments: dict[str, Any]) -> dict[str, bytes]:
    """Runs a count, and gives those files of its session that `merge` reads."""
    # Its notes would offer to resume a session that is about to be deleted.
    own: dict[str, Any] = {**graph.for_task(), "quiet": True}
    with tempfile.TemporaryDirectory(prefix="treelet-", dir=own.get("temp_dir", ".")) as folder:
        _jobs.count(session=folder, **arguments, **own)
        files = [*Path(folder).glob("treelet-manifest"), *Path(folder).glob("treelet-tally-*")]
        return {file.name: file.read_bytes() for file in files}


def _seed(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def _colored(colorings: int, samples: int, tasks: int, seed: str) -> list[dict[str, Any]]:
    """The arguments of each task's session of color coding."""

    def session(index: int) -> dict[str, Any]:
        own = _part(colorings, index, tasks)
        own_samples = own + _part(samples - colorings, index, tasks)
        return {"colorings": own, "samples": own_samples, "seed": _seed(f"{seed} {index}")}

    return [session(index) for index in range(tasks)]


def _lifted(particles: int, tasks: int, seed: str) -> list[dict[str, Any]]:
    """The same for lifting."""

    def session(index: int) -> dict[str, Any]:
        own = _part(particles, index, tasks)
        return {"method": "lifting", "samples": own, "seed": _seed(f"{seed} {index} lifting")}

    return [session(index) for index in range(tasks) if _part(particles, index, tasks)]


def _sessions(
    method: str, colorings: int | None, samples: int, tasks: int | None, seed: str
) -> list[list[dict[str, Any]]]:
    """For each task, the arguments in which its sessions differ from the call's.

    A combined count keeps the samplers apart, so that many tasks can share the colorings while few
    share the particles.
    """
    is_free = colorings is None and tasks is None
    colorings = _USUAL_COLORINGS if colorings is None else colorings
    number = min(colorings, _MOST_TASKS if tasks is None else tasks)
    if number < 1:
        raise ValueError(f"there must be at least one task and one coloring, not {number}")

    def lifting_tasks(particles: int) -> int:
        return min(max(particles // _LEAST_PARTICLES, 1), number)

    if method == "lifting":
        return [
            [own] for own in _lifted(samples, lifting_tasks(samples) if is_free else number, seed)
        ]
    if method != "combined":
        return [[own] for own in _colored(colorings, samples, number, seed)]
    particles = int((samples - colorings) * _PARTICLE_SHARE)
    # Lifting sees to the rare graphlets, which leaves color coding the common ones.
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
    """The attributes of the census. `timed` gives the time that has passed, as an argument."""
    colorings, samples = (_native.amount(name, arguments) for name in ("colorings", "samples"))
    usual = colorings or _USUAL_COLORINGS
    if (samples or _USUAL_SAMPLES) < usual:
        raise ValueError(
            f"{usual} colorings cannot share {samples or _USUAL_SAMPLES} samples; raise `samples`, "
            "or lower `colorings`"
        )
    # A wrong call fails here, and not in every task.
    trial = {name: own for name, own in arguments.items() if name not in ("colorings", "output")}
    trial |= {"samples": 1, "quiet": True}
    del trial["source"]
    method = _jobs.count([(0, 1)], **trial).method
    common = {name: arguments[name] for name in _COMMON}
    graph = place()

    with tempfile.TemporaryDirectory(prefix="treelet-") as folder:

        def wave(number: int, samples: int, least: int) -> list[Path]:
            own = min(max(usual, least), samples)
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
