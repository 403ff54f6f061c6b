"""What parts share: sizes, a scratch folder, servers and data, each made when first asked for."""

import tempfile
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path

from benchmarks.speed.data_set import DataSet
from benchmarks.speed.people import People
from tests.support.servers import Stack

_OPTIMISING_COMPILER = "-XX:TieredStopAtLevel=4"


class Bench:
    def __init__(self, sizes):
        self.sizes = sizes
        self._open = ExitStack()

    @cached_property
    def folder(self):
        return Path(self._open.enter_context(tempfile.TemporaryDirectory(prefix="benchmarks-")))

    @cached_property
    def stack(self):
        (folder := self.folder / "stack").mkdir()
        # As brokers are run in earnest. The local stack turns it off, to start quickly.
        (folder / "java.extra").write_text(_OPTIMISING_COMPILER)
        return self._open.enter_context(Stack(folder))

    def data_set(self):
        return self._open.enter_context(closing(DataSet(self.stack, self.folder)))

    @cached_property
    def people(self):
        return People(self.folder, self.sizes.records)

    @cached_property
    def main(self):
        """The data set for `people`, with its worker running."""
        data_set = self.data_set()
        data_set.learn(self.people.path)
        data_set.start_warm()
        return data_set

    def filled(self):
        """`main`, holding all of `people`, whether or not the stream part has sent them."""
        self.main.feed(self.people.take())
        return self.main

    def close(self):
        self._open.close()
