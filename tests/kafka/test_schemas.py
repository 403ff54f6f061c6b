import json
import tomllib

import pytest
import yaml
from jsonschema import Draft202012Validator

from streamer.domain.config import Config
from streamer.kafka.client.topics import KINDS
from tests.support.servers import ROOT

SCHEMAS = ROOT / "schemas"
ASYNCAPI = yaml.safe_load((SCHEMAS / "asyncapi.yaml").read_text())


def validator(file):
    schema = json.loads((SCHEMAS / file).read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def validator_of_topic(kind):
    (name,) = ASYNCAPI["channels"][kind]["messages"]
    return validator(ASYNCAPI["components"]["messages"][name]["payload"]["$ref"])


def test_real_messages_of_every_topic_fit_their_schemas(service):
    people = service.generate(200, "--kind", "businesses", "--changes", 0.1, "--deletes", 0.1)
    service.run("init", people, "--groups", "--relations")
    service.start()
    service.run("publish", people)
    service.send([(b"\xff", b"\xff")], headers={"origin": b"\xfe"})
    service.wait()
    first, second = list(service.latest("assignments"))[:2]
    service.run("unlink", first, second, "--reason", "different shops")
    service.run("pause")
    service.run("replay")
    assert list(ASYNCAPI["channels"]) == list(KINDS)
    for kind in KINDS:
        values = [value for key, value in service.read(kind) if value and key != b"\xff"]
        assert values, kind
        check = validator_of_topic(kind)
        for value in values:
            check.validate(json.loads(value))
    validator("config.schema.json").validate(tomllib.loads(service.config.read_text()))


@pytest.mark.parametrize("kind", KINDS)
def test_no_schema_accepts_just_anything(kind):
    assert not validator_of_topic(kind).is_valid({"v": 1})


def test_the_config_schema_is_current():
    written = json.loads((SCHEMAS / "config.schema.json").read_text())
    del written["$schema"]
    assert written == Config.model_json_schema(), "run schemas/write_config_schema.py"
