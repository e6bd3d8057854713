"""Apache Parquet. Each field carries its unit and meaning, and the file the whole description."""

import json
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from heliolog._formats.write.dataset import Dataset
from heliolog._formats.write.glossary import Column
from heliolog._formats.write.typed import typed

_TYPES = {
    "time": pa.timestamp("s", "UTC"),
    "date": pa.date32(),
    "number": pa.float64(),
    "integer": pa.int64(),
    "flags": pa.int64(),
}


def write(dataset: Dataset, out: IO[bytes]) -> None:
    about = dataset.about(dataset.columns)
    schema = pa.schema(
        [
            pa.field(each.name, _type(each), metadata={"unit": each.unit, "description": each.meaning})
            for each in dataset.columns
        ],
        # pandas hands the second key over as the frame's `attrs`.
        {"heliolog": json.dumps(about), "PANDAS_ATTRS": json.dumps(about)},
    )
    with pq.ParquetWriter(out, schema, compression="zstd") as writer:
        for table in dataset.tables():
            arrays = [_array(column, table[column.name]) for column in dataset.columns]
            writer.write_batch(pa.record_batch(arrays, schema=schema))


def _type(column: Column) -> Any:
    return _TYPES.get(column.kind, pa.string())


def _array(column: Column, values: NDArray[Any]) -> Any:
    values = values.astype(str) if column.kind == "month" else typed(column, values)
    missing = (
        np.isnan(values) if column.kind == "number" else values == "" if values.dtype.kind == "U" else None
    )
    return pa.array(values, _type(column), mask=missing)
