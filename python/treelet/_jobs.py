"""The jobs. Each hands its `locals()` to the extension, which takes the arguments by name."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from . import _native
from ._events import write_events
from ._graph import graph_of
from ._keywords import (
    ANY_SOURCE,
    ATTRIBUTES,
    LIMITS,
    PLAIN_READING,
    READING,
    Limits,
    Path,
    PlainReading,
    Reading,
    checked,
    is_path,
)
from ._patterns import Host, Patterns
from ._results import Census, Occurrences, PatternCounts, TemporalCounts

if TYPE_CHECKING:
    from typing_extensions import Unpack

Duration = float | str | timedelta


def _prepared(arguments: dict[str, Any]) -> tuple[dict[str, Any], Sequence[Any] | None]:
    """Returns a job's arguments for the extension, and the caller's id for each vertex number.

    The ids are `None` for a graph from a file, whose results already have the file's ids.
    """
    source, options = arguments["graph"], arguments["options"]
    if is_path(source) and (options.get("labels") is None or is_path(options["labels"])):
        return arguments | checked(options, READING), None
    _native.check_output(arguments)
    graph, limits = graph_of(source, options)
    return arguments | limits | {"graph": graph._native}, graph._own_labels


def count(
    graph: Any,
    k: int,
    *,
    method: str | None = None,
    samples: int | str | None = None,
    error: float | None = None,
    min_frequency: float | None = None,
    time: Duration | None = None,
    colorings: int | None = None,
    bias: float | None = None,
    induced: bool = True,
    confidence: float | None = None,
    seed: int = 0,
    session: Path | None = None,
    output: Path | None = None,
    top: int | None = None,
    **options: Unpack[Reading],
) -> Census:
    """Counts each connected graph on `k` vertices: exactly if that is quick, else by sampling.

    `graph` is a `Graph` or anything that `Graph` accepts. The run ends at the first of the limits
    `samples`, `error` and `time` that it reaches. `session` is a folder in which the run is saved,
    so that `resume` can continue it, even after Ctrl-C. `output` also writes the result to a file,
    such as `counts.html`. If its name ends in `.svg`, it is a figure of the `top` (20) graphlets.

    `method` is `auto`, `exact`, `combined`, `lifting`, `adaptive` or `uniform`. `error` is the
    target relative error of the confidence intervals. It applies to the graphlets whose frequency
    is at least `min_frequency`; 0 means all that are found. Lifting may count some graphlets
    exactly: their `count` is an int, and equals `low` and `high`.
    """
    return Census(_native.count(_prepared(locals())[0]))


def resume(
    session: Path,
    *,
    graph: Any = None,
    samples: int | str | None = None,
    error: float | None = None,
    min_frequency: float | None = None,
    time: Duration | None = None,
    confidence: float | None = None,
    output: Path | None = None,
    top: int | None = None,
    **options: Unpack[Reading],
) -> Census:
    """Finishes or extends a run of `count` that was saved as a session, or reloads its result.

    Limits apply to the session as a whole, and replace all earlier limits. `graph` is needed only
    if the graph has moved.
    """
    if graph is None:
        if options.keys() & ATTRIBUTES:
            raise TypeError("a session keeps its directions and labels; leave those keywords out")
        return Census(_native.resume(locals() | checked(options, PLAIN_READING)))
    return Census(_native.resume(_prepared(locals())[0]))


def merge(
    sessions: Iterable[Path],
    *,
    induced: bool | None = None,
    confidence: float | None = None,
    output: Path | None = None,
    top: int | None = None,
    **options: Unpack[Limits],
) -> Census:
    """Combines sessions with the same graph and k, but different seeds, into one result."""
    folders = [sessions] if is_path(sessions) else list(sessions)
    return Census(_native.merge(folders, locals() | checked(options, LIMITS)))


def sample(
    graph: Any,
    k: int,
    n: int,
    *,
    graphlet: Any = None,
    where: Mapping[Any, Any] | None = None,
    samples: int | str | None = None,
    seed: int = 0,
    **options: Unpack[Reading],
) -> Occurrences:
    """Draws `n` connected induced subgraphs on `k` vertices, or `n` copies of one `graphlet`.

    The draws are close to uniform, but not independent. Raises `LookupError` if none is found.
    `graphlet` may have arcs, and `where` may require labels on its vertices, as in `pattern`.
    """
    if graphlet is None and where:
        raise ValueError("`where` is about the vertices of `graphlet`; give that too")
    wanted: list[tuple[str, str]] = []
    if graphlet is not None:
        graphlet, wanted = Patterns(graphlet, where, Host.of(graph, options)).spelled[0]
    keywords, labels = _prepared(locals())
    return Occurrences(_native.sample(wanted, keywords), labels)


def pattern(
    graph: Any,
    patterns: Any,
    *,
    per: Any = None,
    per_vertex: bool = False,
    per_pair: bool = False,
    homomorphisms: bool = False,
    where: Mapping[Any, Any] | None = None,
    induced: bool = False,
    method: str | None = None,
    colorings: int | None = None,
    error: float | None = None,
    time: Duration | None = None,
    confidence: float | None = None,
    seed: int = 0,
    **options: Unpack[Reading],
) -> PatternCounts:
    """Counts the copies of one pattern or of a list of patterns, in total or per vertex.

    `per` names vertices of the patterns. The result then has a row for each vertex, or tuple of
    vertices, of the graph that they are mapped to. `per_vertex` and `per_pair` instead give the
    copies that hold a vertex, or both vertices of a pair, in any place. `homomorphisms` counts
    those in place of copies.

    A pattern is a name (`"cycle7"`), edges (`"a-b,b-c"` or pairs), a graph6 string, or a NetworkX
    or igraph graph. `method="lifting"` estimates any count, and `"color"` a non-induced one.

    If the graph is directed, `"a>b"`, pairs and the edges of a directed pattern are arcs. If it is
    labelled, `where` maps vertices of the patterns to the labels that they must have, and a
    NetworkX or igraph pattern also uses its own vertex labels. A subgraph counts as one copy, even
    if it matches the pattern in several ways.
    """
    given = Patterns(patterns, where, Host.of(graph, options))
    per = given.vertices(per)
    keywords, labels = _prepared(locals())
    return PatternCounts(_native.pattern(given.spelled, keywords), labels)


def copies(
    graph: Any,
    pattern: Any,
    *,
    where: Mapping[Any, Any] | None = None,
    induced: bool = False,
    limit: int | str | None = None,
    **options: Unpack[Reading],
) -> Iterator[dict[str, Any]]:
    """Yields each copy of a pattern once, as a dict from the pattern's vertices to the graph's.

    The copies are those that `pattern` counts. They are found lazily, so leaving the loop ends the
    work.
    """
    spelled = Patterns(pattern, where, Host.of(graph, options)).spelled
    if len(spelled) != 1:
        raise ValueError(f"a list is of one pattern, not {len(spelled)}; list them one by one")
    opened, limits = graph_of(graph, options)
    keywords = limits | {"induced": induced, "limit": limit}
    lister, labels = _native.Lister(opened._native, spelled[0], keywords), opened._own_labels

    def rows() -> Iterator[dict[str, Any]]:
        columns = lister.columns
        while ids := lister.more(limits):
            cells = iter(ids) if labels is None else map(labels.__getitem__, ids)
            for row in zip(*[cells] * len(columns), strict=True):
                yield dict(zip(columns, row, strict=True))

    return rows()


def temporal(
    events: Any,
    window: Duration | Iterable[Duration],
    *,
    first_gap: Duration | None = None,
    second_gap: Duration | None = None,
    motifs: str | None = None,
    ties: str | None = None,
    undirected: bool = False,
    per_vertex: bool = False,
    time_unit: str | None = None,
    date_order: str | None = None,
    random: int | str | None = None,
    seed: int = 0,
    **options: Unpack[PlainReading],
) -> TemporalCounts:
    """Counts the triples of events that form a triangle within each `window`, by type.

    With `motifs="all"`, it counts all 36 types on two or three vertices. `events` is a path, or an
    `(m, 3)` array, triples or a DataFrame of source, target and time. A window or a gap is a number
    in the unit of the times (seconds for dates), a string such as `"1h"`, or a `timedelta`.

    `random` is a number of shuffles of the times among the events. Each of the result's `windows`
    then has `mean`, `sd`, `z`, `p_more` and `p_fewer`, keyed by type as `counts` is.
    """
    if is_path(events):
        return TemporalCounts(_native.temporal(locals() | checked(options, PLAIN_READING)), None)
    columns = options.pop("columns", None)
    keywords = locals() | checked(options, ANY_SOURCE)
    # Avoid the system's default temporary folder, which may be held in memory.
    folder = options.get("temp_dir") or os.environ.get("TMPDIR") or "/var/tmp"
    with tempfile.NamedTemporaryFile(
        "w", prefix="treelet-events-", dir=folder, encoding="utf-8"
    ) as file:
        labels, were_dates = write_events(events, keywords, file)
        reading = dict(events=file.name, columns="1,2,3", delimiter="tab", header=False)
        reading["date_order"] = None if were_dates else date_order
        return TemporalCounts(_native.temporal(keywords | reading | {"notes": False}), labels)
