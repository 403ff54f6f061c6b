"""Reads a file of any format back through the product's own readers."""

from streamer.domain.values import text_fields
from streamer.formats.tables import open_tables


def rows_in(path):
    for table in open_tables(path, lambda _: None):
        for _, row in table.rows():
            yield text_fields(row)
