import pytest
import redis

from tests.support.redis_servers import free_ports, redis_server


@pytest.fixture
def own_redis(service, tmp_path):
    """Gives the service a Redis that the test may break. Yields a client of it."""
    (port,) = free_ports(1)
    with redis_server(tmp_path, port, 'save ""'):
        service.env["STREAMER_STORE"] = f"redis://127.0.0.1:{port}"
        yield redis.Redis("127.0.0.1", port)
