"""febrl3 through real Kafka and Redis, sent and read by plain clients."""

import csv
import random
from contextlib import closing

from streamer.domain.accuracy import accuracy
from tests.support.commands import clusters_in, read_rows
from tests.support.servers import ROOT, Stack
from tests.support.service import Service

FEBRL3 = ROOT.parent / "shared" / "data" / "febrl3"


def test_febrl3_is_resolved_and_follows_deletes_and_changes(tmp_path):
    records = FEBRL3 / "records.csv"
    rows = read_rows(records)
    with Stack(tmp_path / "stack") as stack, closing(Service(stack, tmp_path)) as service:
        service.init(records)
        service.start()
        service.send_rows(rows)
        found = {
            r: id for id, members in service.assert_consistent(records).items() for r in members
        }
        truth = clusters_in(FEBRL3 / "truth.csv", "cluster")
        f1 = accuracy((found[r], id) for id, members in truth.items() for r in members).pairwise.f1
        print(f"pairwise F1 {f1:.4f}")
        assert f1 >= 0.95

        rng, tenth = random.Random(0), len(rows) // 10
        rng.shuffle(rows)
        deleted, changed, untouched = rows[:tenth], rows[tenth : 2 * tenth], rows[2 * tenth :]
        for row in changed:
            donor, columns = rng.choice(untouched), [column for column in row if column != "id"]
            row.update({c: donor[c] for c in rng.sample(columns, rng.randint(1, len(columns)))})
        service.send_rows([*({**row, "_op": "delete"} for row in deleted), *changed])
        with (tmp_path / "left.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(changed + untouched)
        service.assert_consistent(tmp_path / "left.csv")
