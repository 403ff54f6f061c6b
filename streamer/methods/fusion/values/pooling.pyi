from streamer.domain.records import RecordId
from streamer.methods.fusion.values.pools import Pools, Reading

def pool_claims(claims: dict[str, list[RecordId]], reading: Reading) -> Pools: ...
def pool(
    claims: dict[str, int], reading: Reading = ..., plain_dates: dict[str, str] | None = None
) -> Pools: ...
