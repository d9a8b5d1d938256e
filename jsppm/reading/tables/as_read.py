"""The tables of a shop and their readers, which can tell how the tables were understood."""

from typing import NamedTuple

from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.table import Table


class AsRead(NamedTuple):
    operations: Table  # with a row to an operation, whatever the layout was
    others: list[Table]
    jobs: JobsReader
    lengths: Lengths
