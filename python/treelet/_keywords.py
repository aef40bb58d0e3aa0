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


class Reading(Limits, total=False):
    """Those of a job that may read text."""

    input_format: str | None
    columns: str | Iterable[Any] | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    ids: str | None
    bipartite: bool
    skip_bad_lines: bool


LIMITS = frozenset(Limits.__annotations__)
READING = frozenset(Reading.__annotations__)


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def checked(options: Mapping[str, Any], allowed: Iterable[str]) -> dict[str, Any]:
    """The `options`, unless one of them is not allowed."""
    for name in options.keys() - allowed:
        where = ", which is only for reading a file" if name in READING else ""
        raise TypeError(f"unexpected keyword argument {name!r}{where}")
    return dict(options)
