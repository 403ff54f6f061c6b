"""Small clusters for the fuser, and the uniqueness paper's running example."""

import json

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.fusion.fuser import Fuser
from tests.support.servers import ROOT

# Table 1 of "Record Linkage with Uniqueness Constraints and Erroneous Values", and its figures.
EXAMPLE = json.loads((ROOT / "tests/methods/uniqueness/example.json").read_text())


def cluster(*rows):
    """Records from (source, fields) pairs."""
    return [Record(RecordId(source, str(id)), fields) for id, (source, fields) in enumerate(rows)]


def claiming(*values):
    """A cluster in which each source gives one value of the field x."""
    return cluster(*((f"s{source}", {"x": value}) for source, value in enumerate(values)))


def fused(records, section=None, time=None, **tables):
    config = Config.parse(tables)
    return Fuser(config.fusion, section, config, Model(), time).fuse([records])[0]


def wrong(entity):
    """Each field's values that were judged wrong."""
    rejected = entity.to_dict()["rejected"]
    return {name: [claim["value"] for claim in claims] for name, claims in rejected.items()}
