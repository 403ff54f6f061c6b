import uuid
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from streamer.stores.memory import MemoryStore
from streamer.stores.open import open_space
from streamer.stores.overlay import OverlayStore
from tests.support.servers import Stack
from tests.support.service import Service

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """Kafka and Redis for all tests. A test that breaks a server starts a Stack of its own."""
    with Stack(tmp_path_factory.mktemp("stack")) as started:
        yield started


@pytest.fixture
def service(stack, tmp_path):
    """A new data set on the shared servers."""
    with closing(Service(stack, tmp_path)) as made:
        yield made


@pytest.fixture(params=["memory", "overlay", "sqlite", "redis"])
def new_store(request, tmp_path):
    """Makes empty stores, of each kind in turn."""
    opened = []

    def make():
        name = uuid.uuid4().hex
        if request.param == "memory":
            opened.append(MemoryStore())
        elif request.param == "overlay":
            opened.append(OverlayStore(MemoryStore()))
        elif request.param == "sqlite":
            opened.append(open_space(str(tmp_path / f"{name}.db"), name))
        else:
            opened.append(open_space(request.getfixturevalue("stack").store, name))
        return opened[-1]

    yield make
    for store in opened:
        store.close()


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped"):
        reporter.write_line("A skipped test counts as a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
