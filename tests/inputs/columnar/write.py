"""Writes the files beside this one, and the fuzzer's seeds of their formats, with pyarrow."""

import datetime as dt
import uuid
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
SEEDS = HERE.parents[2] / "fuzz" / "seeds"
SOURCES = [1, 2, 3, 3, 4, 100, 7]
TARGETS = [2, 3, 1, 4, 100, 2, 1]
WORDS = [str(target) for target in TARGETS]
LONG = [f"a long name for {target}" for target in TARGETS]
# The seconds since the start of 2024. Two are equal.
SECONDS = [0, 10, 20, 20, 86_400, 86_401, 200_000]
START = dt.datetime(2024, 1, 1)
MOMENTS = [START + dt.timedelta(seconds=seconds) for seconds in SECONDS]
BARE = {"write_statistics": False, "store_schema": False}


def write_arrow(table: Any, path: Path, codec: str | None, rows: int = 4) -> None:
    new = pa.ipc.new_stream if path.suffix == ".arrows" else pa.ipc.new_file
    options = pa.ipc.IpcWriteOptions(compression=codec, emit_dictionary_deltas=True)
    with new(str(path), table.schema, options=options) as writer:
        writer.write_table(table, max_chunksize=rows)


def types() -> Any:
    """The targets in each type, behind nested columns that must be passed over."""
    columns = {
        "lists": pa.array([[{"x": word}] for word in LONG]),
        "flags": pa.array([True] * 7),
        "a": pa.array(SOURCES),
    }
    numbers = ["int8", "int16", "int32", "uint8", "uint16", "uint32", "uint64", "float", "double"]
    columns |= {name: pa.array(TARGETS, name) for name in numbers}
    texts = ["string", "large_string", "string_view", "binary", "large_binary", "binary_view"]
    columns |= {name: pa.array(WORDS, name) for name in texts}
    return pa.table(
        columns
        | {
            "decimal": pa.array(map(Decimal, TARGETS), pa.decimal128(38, 2)),
            "coded_text": pa.array(WORDS).dictionary_encode(),
            "coded_number": pa.array(TARGETS).dictionary_encode(),
            "long": pa.array(LONG, "string_view"),
            "negative": pa.array([-target for target in TARGETS], "int8"),
            "high32": pa.array([2**32 - target for target in TARGETS], "uint32"),
            "high64": pa.array([2**64 - target for target in TARGETS], "uint64"),
            "hash": pa.array([bytes([255, target]) for target in TARGETS], pa.binary(2)),
            "uuid": pa.array([uuid.UUID(int=target).bytes for target in TARGETS], pa.uuid()),
            "null_number": pa.array([2, 3, 1, 4, None, 2, None]),
            "null_text": pa.array(["2", "3", "1", "4", None, "2", ""]),
            "null_coded": pa.array(["2", "3", "1", "4", None, "2", None]).dictionary_encode(),
            "not_whole": pa.array([2, 3, 1, 4, 0.5, 2, float("nan")]),
            "rounded": pa.array([2, 3, 1, 4, 2.0**53, 2, float("inf")]),
        }
    )


def events() -> Any:
    units = ["s", "ms", "us", "ns"]
    return pa.table(
        {"a": SOURCES, "b": TARGETS, "number": SECONDS}
        | {unit: pa.array(MOMENTS, pa.timestamp(unit)) for unit in units}
        | {
            "zoned": pa.array(MOMENTS, pa.timestamp("us", "Asia/Tokyo")),
            "text": [moment.isoformat() for moment in MOMENTS],
            "float": pa.array(SECONDS, "double"),
            "duration": pa.array([1000 * seconds for seconds in SECONDS], pa.duration("ms")),
            "digits": [int(f"{moment:%Y%m%d}") for moment in MOMENTS],
            "day64": pa.array([moment.date() for moment in MOMENTS], pa.date64()),
            "day": [moment.date() for moment in MOMENTS],
            "clock": [moment.time() for moment in MOMENTS],
        }
    )


def write_encodings() -> None:
    """A column for each codec and encoding, in pages of two rows."""
    encodings = {
        "a": (SOURCES, "none", "PLAIN"),
        "gzip": (TARGETS, "gzip", "DELTA_BINARY_PACKED"),
        "zstd": (WORDS, "zstd", "DELTA_BYTE_ARRAY"),
        "lz4": (WORDS, "lz4", "DELTA_LENGTH_BYTE_ARRAY"),
        "snappy": (TARGETS, "snappy", "BYTE_STREAM_SPLIT"),
        "brotli": (TARGETS, "brotli", "PLAIN"),
    }
    for version in ["1.0", "2.0"]:
        pq.write_table(
            pa.table({name: values for name, (values, _, _) in encodings.items()}),
            HERE / f"encodings-{version[0]}.parquet",
            compression={name: codec for name, (_, codec, _) in encodings.items()},
            column_encoding={name: encoding for name, (_, _, encoding) in encodings.items()},
            use_dictionary=False,
            data_page_version=version,
            data_page_size=1,
            write_batch_size=2,
            write_page_checksum=True,
            **BARE,
        )


write_encodings()
pq.write_table(types(), HERE / "types.parquet", row_group_size=4, **BARE)
write_arrow(types(), HERE / "types.arrow", "lz4")
write_arrow(types(), HERE / "types.arrows", None)
pq.write_table(events().drop_columns("duration"), HERE / "events.parquet", row_group_size=3, **BARE)
write_arrow(events(), HERE / "events.arrow", "zstd")
spark = pa.table({"timestamp": MOMENTS, "dst": TARGETS, "src": SOURCES})
pq.write_table(spark, HERE / "int96.parquet", use_deprecated_int96_timestamps=True, **BARE)
pq.write_table(spark.slice(0, 0), HERE / "empty.parquet", **BARE)
indexed = pa.table({"__index_level_0__": [9, 8, 5, 6, 0, 11, 12], "p": SOURCES, "q": TARGETS})
pq.write_table(indexed, HERE / "indexed.parquet", **BARE)
pq.write_table(indexed.drop_columns("q"), HERE / "one-column.parquet", **BARE)
matrix = {"a": [0, 1, 1, 0], "b": [1, 0, 1, 0], "c": [1, 1, 0, 1], "d": [0, 0, 1, 0]}
pq.write_table(pa.table(matrix), HERE / "matrix.parquet", **BARE)

# The second batch adds to one dictionary and replaces the other.
first = {"source": ["1", "2", "3"], "target": ["2", "3", "1"]}
second = {"source": ["1", "2", "3", "3", "4", "100", "7"], "target": WORDS[:2:-1]}
coded = [
    {name: pa.array(ids).dictionary_encode() for name, ids in b.items()} for b in (first, second)
]
coded[1]["source"] = coded[1]["source"].take([6, 5, 4, 3])
write_arrow(pa.concat_tables(map(pa.table, coded)), HERE / "edges.arrows", None)
edges = pa.table({"source": SOURCES, "target": WORDS})
write_arrow(edges, HERE / "edges.arrow", "lz4", rows=7)
pq.write_table(
    edges,
    HERE / "edges.parquet",
    use_dictionary=["source"],
    column_encoding={"target": "DELTA_BYTE_ARRAY"},
    compression={"source": "snappy", "target": "none"},
    **BARE,
)
for name in ["edges.parquet", "edges.arrow", "edges.arrows"]:
    # The fuzzer takes the last byte for its options.
    (SEEDS / name).write_bytes((HERE / name).read_bytes() + b"\n")
