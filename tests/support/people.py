"""A few records that any sound model gets right, among enough others to learn from."""

from streamer import Change
from streamer.synthetic.sample import Sample

MARA = {
    "first_name": "Mara",
    "last_name": "Voss",
    "dob": "1985-03-14",
    "email": "mara.voss@example.org",
    "phone": "415-555-0142",
}


def mara_among_others():
    """Records mara1 to mara3 are one person. The others, numbered from 1, are all different."""
    others = list(Sample(150, duplicates=0, changes=0, deletes=0))
    variants = [MARA, MARA | {"last_name": "Vos"}, MARA | {"phone": ""}]
    return others + [Change.upsert(f"mara{n}", fields) for n, fields in enumerate(variants, 1)]
