"""Groups through real Kafka and Redis."""

from random import Random

from benchmarks.groups_directory import Directory
from streamer.synthetic.words import invented
from tests.support.commands import clusters_in, partition, write_rows
from tests.support.service import fold


def assert_groups_consistent(service, rows):
    """Group events, the store and `run` on what is left all agree."""
    service.assert_consistent(write_rows(service.folder / "left.csv", rows))
    groups = clusters_in(service.folder / "exported.csv", "group_id")
    assert fold(service.events("group-changes")) == groups
    assert partition(groups) == partition(clusters_in(service.folder / "local.csv", "group_id"))
    return groups


def test_shuffled_changes_a_crash_and_a_replay_give_the_batch_groups(service):
    random = Random(0)
    rows = [{"id": one.id, **one.fields} for one in Directory(500, wrong=0.05, in_chains=0.7)]
    # Second listings of some shops, so that clusters merge and split beneath the groups.
    rows += [{**row, "id": f"{row['id']}b", "category": ""} for row in rows[:60]]
    service.init(write_rows(service.folder / "listings.csv", rows), "--groups")
    worker = service.start()
    random.shuffle(rows)
    service.send_rows(rows[:300])
    service.wait()
    service.send_rows(rows[300:])
    worker.kill()
    service.start()
    deleted, changed, kept = rows[:80], rows[80:160], rows[160:]
    changed = [{**random.choice(kept), "id": row["id"], "city": row["city"]} for row in changed]
    service.send_rows([*({**row, "_op": "delete"} for row in deleted), *changed])
    groups = assert_groups_consistent(service, changed + kept)
    assert max(map(len, groups.values())) > 10

    published = service.events("group-changes")
    service.run("replay")
    assert assert_groups_consistent(service, changed + kept) == groups
    assert len(service.events("group-changes")) == len(published)
    service.send_rows([*deleted, *({**row, "_op": "delete"} for row in changed)])
    assert_groups_consistent(service, deleted + kept)


def test_households_on_the_stream_are_those_of_a_run(service):
    rows = [
        {
            "id": f"{home}-{given}",
            "name": f"{given} {invented('surname', home)}",
            # The first six couples are in one block of flats.
            "address": f"{max(home, 5)} Elm Street, Salem, OR 97301",
        }
        for home in range(20)
        for given in ("Mara", "Tom")
    ]
    service.init(write_rows(service.folder / "people.csv", rows), "--households", "--no-dedupe")
    service.start()
    Random(0).shuffle(rows)
    service.send_rows(rows)
    assert len(assert_groups_consistent(service, rows)) == 20
    service.send_rows([{**row, "_op": "delete"} for row in rows[:15]])
    assert_groups_consistent(service, rows[15:])
