"""What the user has said about how to read some files."""

from collections.abc import Sequence
from dataclasses import dataclass

from streamer.domain.errors import InputError


@dataclass(frozen=True)
class Reading:
    """The flags that settle what a file alone cannot. Only `maps` are kept in a config."""

    # --as: the source of every file, or of each in turn. None leaves a file its own.
    sources: Sequence[str | None] = ()
    # --replace: a row may replace any other with its id.
    replace: bool = False
    # --no-header and --header: whether the first row names the columns. None is to judge by it.
    header: bool | None = None
    # --number-rows: ids are row numbers, and a column named id is an ordinary field.
    number_rows: bool = False
    # --multiline and --no-multiline: whether a quoted value may run over lines that look like
    # rows. None is to refuse such a file.
    multiline: bool | None = None
    # --sheet: the only sheets of a workbook to read.
    sheets: Sequence[str] = ()
    # --map: each as SOURCE.COLUMN=FIELD.
    maps: Sequence[str] = ()

    def source_of_each(self, file_count: int) -> Sequence[str | None]:
        if not self.sources:
            return [None] * file_count
        if not all(source is None or source.strip() for source in self.sources):
            raise InputError("--as names no source; give a name, such as --as crm")
        if len(self.sources) == 1:
            return [self.sources[0]] * file_count
        if len(self.sources) != file_count:
            raise InputError("give --as once for all of the files, or once for each in turn")
        return self.sources
