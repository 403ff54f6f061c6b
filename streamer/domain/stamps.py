"""Orders a record's changes where Kafka does not: across partitions.

A record's key moves to another partition when partitions are added, or when two producers have
different partitioners. A later change can then be read before an earlier one. So each change bears
a *stamp*, its message's timestamp and partition, and the record keeps that of its last change, even
a delete. Within a partition the log gives the order, whatever the clocks say. Between partitions
the timestamps do.

A stamp is one integer, since every record stores one. The timestamp has the highest bits, so stamps
compare as their times do. Stores of format 1 hold a bare partition, which reads as a time of zero.
"""

_PARTITION = (1 << 19) - 1
# A message with no key goes to any partition, so its arrival on another is no surprise.
_KEYLESS = 1 << 19
_TIME_SHIFT = 20
# In the year 2248. It keeps a stamp within 63 bits.
_LATEST_MILLISECOND = (1 << 43) - 1


def stamp_of(milliseconds: int, partition: int, keyed: bool) -> int:
    if not 0 <= milliseconds <= _LATEST_MILLISECOND:
        milliseconds = 0 if milliseconds < 0 else _LATEST_MILLISECOND
    return milliseconds << _TIME_SHIFT | partition | (0 if keyed else _KEYLESS)


def is_overtaken(stamp: int | None, stored: int | None) -> bool:
    """Whether a change is older than the stored one, which came on another partition."""
    if stamp is None or stored is None or not (stamp ^ stored) & _PARTITION:
        return False
    return is_earlier(stamp, stored)


def is_earlier(stamp: int | None, stored: int | None) -> bool:
    if stamp is None or stored is None:
        return False
    # A message with no timestamp can be placed only by its arrival.
    return 0 < stamp >> _TIME_SHIFT < stored >> _TIME_SHIFT


def has_strayed(stamp: int | None, stored: int | None) -> bool:
    """Whether a record's key has led to two partitions."""
    if stamp is None or stored is None or (stamp | stored) & _KEYLESS:
        return False
    return bool((stamp ^ stored) & _PARTITION)
