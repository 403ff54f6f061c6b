import pytest

from tests.support.commands import partition, read_rows, streamer
from tests.support.service import fold

MARA = {"name": "Mara Voss", "dob": "1985-03-14", "email": "mara.voss@example.org"}


@pytest.fixture
def people(service):
    path = service.folder / "people.csv"
    streamer("generate", "--records", 600, "--out", path)
    service.init(path)
    return path


def test_events_export_and_run_agree_after_changes_and_deletes(service, people):
    worker = service.start()
    rows = [(row.pop("_op"), row) for row in read_rows(people)]
    service.send((row["id"], None if op == "delete" else row) for op, row in rows)
    service.wait()
    assert fold(service.events()) == service.exported()
    assert partition(service.exported()) == partition(service.resolved_locally(people))
    assert worker.stop() == 0
