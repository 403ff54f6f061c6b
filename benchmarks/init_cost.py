"""CPU time and memory of `streamer init` on the public sets and on generated people.

    python benchmarks/init_cost.py [--records 1_000_000]

The peer is Python's csv module reading the same file into dictionaries and doing nothing else.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from shared_sets import SETS, STREAMER, files_of, measured

READ = """import csv, sys
for path in sys.argv[1:]:
    sum(1 for _ in csv.DictReader(open(path, encoding="utf-8")))
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=1_000_000)
    count = parser.parse_args().records
    with tempfile.TemporaryDirectory() as folder:
        generated = Path(folder) / "people.csv"
        measured(*STREAMER, "generate", "--records", count, "--out", generated)
        files = {name: files_of(name) for name in SETS} | {f"{count:,} people": [generated]}
        for number, (name, paths) in enumerate(files.items()):
            config = Path(folder) / f"{number}.toml"
            cost = measured(*STREAMER, "init", *paths, "--config", config)
            read = measured(sys.executable, "-c", READ, *paths)
            print(f"{name:22}{cost}   {cost.seconds / read.seconds:5.1f} times reading", flush=True)


if __name__ == "__main__":
    main()
