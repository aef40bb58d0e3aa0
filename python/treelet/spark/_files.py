"""Ships a graph file to the executors, unless they can already open it."""

from __future__ import annotations

import atexit
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from weakref import WeakKeyDictionary

from pyspark import SparkContext, SparkFiles

from .. import _keywords, _native
from .._keywords import LIMITS, READING, Reading, checked, is_path
from ._tasks import limits_of, on_executor

_MAGIC = b"\x89TLG"

# For each Spark context, the files already shipped, keyed by their source and reading options.
_SHIPPED: WeakKeyDictionary[SparkContext, dict[str, str]] = WeakKeyDictionary()


class GraphFile(NamedTuple):
    """The driver's path to a graph file, with the limits and attributes that tasks open it with."""

    path: str
    shipped: bool
    limits: dict[str, Any]
    attributes: Reading

    def for_task(self) -> dict[str, Any]:
        """The keyword arguments with which the running task opens the graph file."""
        path = SparkFiles.get(os.path.basename(self.path)) if self.shipped else self.path
        return {"graph": path, **on_executor(self.limits), **self.attributes}


def local(path: Any) -> Any:
    """Converts a `file:` URL to a path and rejects other URLs. Any other value is unchanged."""
    if not isinstance(path, str):
        return path
    if own := re.fullmatch(r"file:(?://(?:localhost)?(?=/)|(?!//))(.+)", path, re.I | re.S):
        # Spark accepts such a URL with or without percent escapes.
        return own[1] if os.path.lexists(own[1]) else unquote(own[1])
    if re.match(r"[a-z][a-z0-9+.-]+://|dbfs:/", path, re.I):
        raise ValueError(
            f"{path!r} is not on this machine's file system; give a path at which it is mounted, "
            "or read the edges with `spark.read` and pass that DataFrame to `treelet.spark.count`"
        )
    return path


def with_local_paths(options: Mapping[str, Any]) -> dict[str, Any]:
    """Validates the `options` of a job, and converts the `file:` URLs among them to paths."""
    paths = {name: local(options[name]) for name in ("labels", "temp_dir") if name in options}
    return checked(options, READING) | paths


def _is_graph_file(path: Path) -> bool:
    """Checks the file's magic number. A pipe is not read, since that would consume its data."""
    if path.exists() and not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def _version(path: Any) -> object:
    """A value that changes whenever the file changes."""
    if not Path(path).is_file():
        return uuid.uuid4()
    own = os.stat(path)
    return own.st_dev, own.st_ino, own.st_size, own.st_mtime_ns, own.st_ctime_ns


def _ship(context: SparkContext, path: Path, reading: dict[str, Any], is_ready: bool) -> str:
    """Ships the graph to the executors, once per context. Converts it first unless `is_ready`."""
    labels = reading.get("labels")
    made = {name: value for name, value in reading.items() if name != "quiet" and not is_ready}
    origin = repr((_version(path), is_path(labels) and _version(labels), sorted(made.items())))
    known = _SHIPPED.setdefault(context, {})
    if origin not in known:
        # Spark also serves the file to executors that join later, so it must last until exit. Its
        # name is random because Spark rejects two files with the same name.
        folder = tempfile.mkdtemp(prefix="treelet-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        shipped = str(Path(folder, f"{uuid.uuid4().hex}.tlg"))
        if is_ready:
            shutil.copyfile(path, shipped)
        else:
            _native.convert(str(path), shipped, reading)
        context.addFile(shipped)
        known[origin] = shipped
    return known[origin]


def place(
    context: SparkContext, source: _keywords.Path, shared: bool | None, options: Mapping[str, Any]
) -> GraphFile:
    """Makes the graph available to the executors.

    Text is converted on the driver, and the file is shipped unless it is `shared`. If `shared` is
    None, a graph file that needs no conversion is assumed to be shared.
    """
    path = Path(source).absolute()
    has_new_labels = any(options.get(name) is not None for name in ("labels", "label_attribute"))
    if shared and not _is_graph_file(path):
        raise ValueError(
            f"shared=True needs a graph file; run `treelet convert {path} -o graph.tlg`"
        )
    if shared and has_new_labels:
        raise ValueError(
            "shared=True needs the labels in the graph file; store them with `treelet convert`, "
            "and pass labelled=True"
        )
    has_new_edge_labels = options.get("edge_labels") is not None or bool(options.get("signed"))
    attributes: Reading = {
        "directed": bool(options.get("directed")),
        "labelled": has_new_labels or bool(options.get("labelled")),
        "edge_labelled": has_new_edge_labels or bool(options.get("edge_labelled")),
    }
    is_ready = _is_graph_file(path) and not has_new_labels
    # The limits are meant for the executors. The driver may lack their memory or their folders.
    reading = {name: own for name, own in options.items() if name not in LIMITS - {"quiet"}}
    if is_ready and reading.keys() - {"quiet", *attributes}:
        # The tasks never see these keywords, so check here that they are valid for a graph file.
        _native.Graph.open(str(path), reading)
    if is_ready and shared is not False:
        return GraphFile(str(path), False, limits_of(options), attributes)
    return GraphFile(_ship(context, path, reading, is_ready), True, limits_of(options), attributes)
