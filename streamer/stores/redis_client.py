"""Connects to Redis, corrects the client's risky defaults, and explains its errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from streamer.domain.errors import InputError, UnavailableError

_CONNECT_SECONDS = 5
_REPLY_SECONDS = 20

REPLACE = """
if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 0 then return 0 end
return redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
"""

LEASE = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 0 end
if ARGV[2] == '0' then redis.call('DEL', KEYS[1])
else redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
return 1
"""


class Connection:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            # Never the URL itself, which may hold a password.
            self.address = parts.netloc.rpartition("@")[2] or parts.path
            self.client: Any = redis.Redis.from_url(
                url,
                socket_connect_timeout=_CONNECT_SECONDS,
                socket_timeout=_REPLY_SECONDS,
                # A command that timed out may have run. The stages decide what to repeat.
                retry=Retry(NoBackoff(), 0),
            )
        except ValueError as error:
            raise InputError(
                f"the store's URL is not valid ({error}); use redis://HOST:PORT"
            ) from None
        with self.guard():
            self.client.ping()

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except (redis.AuthenticationError, redis.exceptions.NoPermissionError) as error:
            raise InputError(
                f"Redis at {self.address} refused access ({error}); check the user and password"
            ) from None
        except redis.OutOfMemoryError:
            raise UnavailableError(
                f"Redis at {self.address} is full; raise its maxmemory, and work will resume"
            ) from None
        except redis.RedisError as error:
            raise UnavailableError(
                f"cannot use Redis at {self.address} ({str(error).rstrip('.')}); start it, or "
                "correct --store or STREAMER_STORE"
            ) from None
