"""Says what the records were taken for, so that a wrong guess is seen at once."""

from collections.abc import Sequence

from streamer.domain.config import Config
from streamer.matching.fields import IGNORE

_OF_PEOPLE = ("name", "given_name", "surname")
_MOST_LISTED = 6
_REMEDY = "To change that, run `streamer init`, edit the types under [fields], and give --config."


def describe_fields(config: Config) -> list[str]:
    """What kind of thing the records are, which fields name them, and which are ignored."""
    if not config.fields or not config.matching.dedupe or config.matching.key:
        return []
    people = _typed(config, *_OF_PEOPLE)
    companies = _typed(config, "company")
    titles = _typed(config, "title")
    named = {"people": people, "organisations": companies, "things": titles}
    kinds = " and ".join(kind for kind, fields in named.items() if fields)
    if kinds:
        line = f"Took the records for {kinds}, named by {_listed([*people, *companies, *titles])}."
    else:
        line = "Found no column that names the records."
    if ignored := _typed(config, IGNORE):
        line += f" Ignored {_listed(ignored)}."
    return [line, _REMEDY]


def _typed(config: Config, *kinds: str) -> list[str]:
    return [name for kind in kinds for name, field in config.fields.items() if field.type == kind]


def _listed(names: Sequence[str]) -> str:
    quoted = [repr(name) for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        quoted.append(f"{len(names) - _MOST_LISTED} more")
    *others, last = quoted
    return f"{', '.join(others)} and {last}" if others else last
