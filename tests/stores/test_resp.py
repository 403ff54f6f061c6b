import redis
from hypothesis import given
from hypothesis import strategies as st

from streamer.stores.resp import Packer

SIZED = st.sampled_from([9, 10, 99, 100, 12_345]).map(bytes)


@given(
    st.sampled_from(["HSET", b"GET", "CLIENT SETINFO"]),
    st.lists(st.binary() | SIZED | st.text() | st.integers() | st.just(0.25), max_size=12),
)
def test_commands_are_spelled_as_the_client_library_spells_them(command, arguments):
    expected = redis.Connection().pack_command(command, *arguments)
    assert b"".join(Packer().pack(command, *arguments)) == b"".join(expected)
