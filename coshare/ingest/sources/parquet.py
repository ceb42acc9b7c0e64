"""Read Parquet files, with columns of any type."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from coshare.ingest import limits
from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import (
    Row,
    Sheet,
    as_text,
    check_unpacked_size,
    too_long,
    within_limits,
)


def read_parquet(source: str, name: str, data: bytes) -> Sheet:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        if file.metadata.num_rows > limits.ROWS:
            raise too_long(source)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_unpacked_size(source, sum(group.total_byte_size for group in groups))
        rows = within_limits(source, _rows(source, file))
        return Sheet(source, name, rows, header=file.schema_arrow.names)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise refused(source, "damaged_parquet") from error


def _rows(source: str, file: pq.ParquetFile) -> Iterator[Row]:
    unpacked = 0  # counted again, since the file's own figure has a repeated value only once
    for batch in file.iter_batches(batch_size=256, use_threads=False):
        unpacked += batch.nbytes
        check_unpacked_size(source, unpacked)
        yield from zip(*map(_texts, batch.columns), strict=True)


def _texts(column: pa.Array) -> list[str]:
    if pa.types.is_float32(column.type):
        column = column.cast(pa.string())  # widened to a double, 0.7 would be 0.699999988
    return [as_text(value) for value in column.to_pylist()]
