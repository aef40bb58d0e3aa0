"""The keyword arguments that many jobs take. The extension checks their values."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

Path = str | os.PathLike[str]


class Limits(TypedDict, total=False):
    """The keyword arguments that every job takes."""

    threads: int | None
    memory: int | str | None
    temp_dir: Path | None
    quiet: bool


class PlainReading(Limits, total=False):
    """The keyword arguments of a job that may read a text file."""

    input_format: str | None
    columns: str | Iterable[Any] | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    ids: str | None
    bipartite: bool
    skip_bad_lines: bool
    strict: bool
    weight_column: str | int | None
    min_weight: float | None


class Reading(PlainReading, total=False):
    """The keyword arguments of a job that can also use directions and labels."""

    directed: bool | None
    labels: Any
    label_columns: str | Iterable[Any] | None
    label_attribute: str | None
    labelled: bool | None
    edge_labels: str | int | None
    signed: bool | None
    edge_labelled: bool | None


LIMITS = frozenset(Limits.__annotations__)
ANY_SOURCE = LIMITS | {"strict"}
"""The keywords that suit a source in memory as well as a file."""
PLAIN_READING = frozenset(PlainReading.__annotations__)
READING = frozenset(Reading.__annotations__)
ATTRIBUTES = READING - PLAIN_READING


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def checked(options: Mapping[str, Any], allowed: Iterable[str]) -> dict[str, Any]:
    """Returns a copy of `options`. Raises `TypeError` if one of them is not in `allowed`."""
    for name in options.keys() - allowed:
        where = ", which is only for reading a file" if name in PLAIN_READING else ""
        if name in ATTRIBUTES:
            where = "; this function has no use for directions or labels"
        raise TypeError(f"unexpected keyword argument {name!r}{where}")
    return dict(options)
