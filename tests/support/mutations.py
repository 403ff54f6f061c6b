"""Damages valid input, which reaches deeper into a reader than random bytes do."""

_TELLING = [b'"', b",", b";", b"\n", b"\r", b"\0", b"{", b"}", b"[", b"]", b"\xff", b"\\", b"'="]


def mutated(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 4)):
        start = dice.randint(0, len(data))
        end = start + dice.choice([0, 1, 1, 3, 20])
        copy = data[dice.randint(0, len(data)) :][:20]
        data[start:end] = dice.choice([b"", dice.randbytes(1), dice.choice(_TELLING), copy])
    return bytes(data)
