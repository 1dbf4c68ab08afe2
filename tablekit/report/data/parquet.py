"""Parquet files with the rows of the tidy CSV, typed, and with the units in their metadata."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path

from tablekit.errors import WriteError
from tablekit.report.data.tidy import Column
from tablekit.report.output import atomic_bytes

_GROUP = 131_072  # rows held as Python objects at a time
_TYPES = {"number": "float64", "integer": "int64", "string": "string"}


def write_parquet(
    path: Path,
    columns: Sequence[Column],
    rows: Iterable[Sequence[object]],
    about: Mapping[str, object],
) -> None:
    """None and NaN stand for NULL."""
    try:
        import pyarrow as pa
        from pyarrow.parquet import ParquetWriter
    except ImportError as error:
        advice = 'in a clone of tablekit, run pip install ".[parquet]"'
        raise WriteError(f"Parquet needs pyarrow: {advice}.") from error

    def described(column: Column) -> dict[str, str]:
        return {name: text for name in ("unit", "description") if (text := getattr(column, name))}

    schema = pa.schema(
        [pa.field(each.name, _TYPES[each.type], metadata=described(each)) for each in columns],
        metadata={"tablekit": json.dumps(about, ensure_ascii=False)},
    )
    left = iter(rows)
    with atomic_bytes(path) as stream, ParquetWriter(stream, schema) as writer:
        while group := list(islice(left, _GROUP)):
            values = zip(zip(*group, strict=True), schema.types, strict=True)
            arrays = [pa.array(each, kind, from_pandas=True) for each, kind in values]
            writer.write_table(pa.table(arrays, schema=schema))
