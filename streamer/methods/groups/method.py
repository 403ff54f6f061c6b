"""Group linkage as `init` and the stages see it: what is learned, and what is built from it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from difflib import get_close_matches
from typing import Any, TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.groups import GroupsConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Fields
from streamer.domain.suggestions import suggestion
from streamer.matching.digests import PLACEHOLDER_SPARE_BITS, Digests, digested, listed
from streamer.methods.groups import learning, names
from streamer.methods.groups.frequent import FrequentNames
from streamer.methods.groups.households import Households
from streamer.methods.groups.listings import Describer, Roles, Vocabulary, site_name
from streamer.methods.groups.organisations import Organisations
from streamer.methods.groups.residents import Residents
from streamer.methods.groups.roles import choose_roles
from streamer.methods.groups.similarity import AttributeWeights
from streamer.methods.groups.solve import Solver, blocks
from streamer.methods.groups.staff import Staff, affiliation_column
from streamer.methods.groups.suffixes import learn_suffixes
from streamer.methods.groups.trades import Trades
from streamer.methods.method import Method, Training
from streamer.values.sites import read_sites

Learned: TypeAlias = Mapping[str, Any]
AnySolver: TypeAlias = Solver | Households | Organisations

_SHOWN = 5


class Groups(Method[GroupsConfig, Learned]):
    name = "groups"

    def settings(self, config: Config) -> GroupsConfig | None:
        return config.groups if config.groups.enabled else None

    def turned_off(self, config: Config) -> Config:
        """For a run that wants only the clusters."""
        return config.model_copy(update={"groups": GroupsConfig()})

    def learn(self, settings: GroupsConfig, training: Training[Learned]) -> tuple[Config, Learned]:
        """Choose the columns' roles, and learn the rest from the cores. Labels are not used."""
        config = training.config
        rows = [record.fields for record in training.records]
        if settings.kind == "households":
            return config, _learn_households(config, rows)
        affiliation = affiliation_column(_types(config))
        if affiliation and settings.kind != "chains" and settings.common is None:
            config = config.changed(
                {"groups.kind": "organisations", "groups.common": [affiliation]}
            )
            settings = config.groups
        roles = choose_roles(settings, _types(config), rows)
        if rows:
            _check(roles, sorted({column for fields in rows for column in fields}))
        chosen = {"common": [*roles.common], "dominant": [*roles.dominant], "multi": [*roles.multi]}
        config = config.changed({f"groups.{key}": columns for key, columns in chosen.items()})
        settings = config.groups
        section: dict[str, Any] = {"roles": asdict(roles)}
        if settings.kind == "organisations":
            return config, section
        section["generic"], section["hosts"] = learning.learn_words(
            _listings(settings, section, config), rows
        )
        section["suffixes"] = learn_suffixes(_listings(settings, section, config), rows)

        describing = _listings(settings, section, config)
        solving = _core_solver(settings, section, config)
        if config.matching.dedupe:
            members = training.resolve(None)
        else:
            members = [[record] for record in training.records]
        shapes = [describing.describe(record.fields for record in some) for some in members]
        solutions = list(map(solving.solve, blocks(shapes)[1]))
        weights = learning.learn_weights(solutions)
        section["weights"] = {"distinct": weights.distinct, "non_distinct": weights.non_distinct}
        brands = learning.learn_brands(solutions)
        # People share names by chance, so only a business's name can stand alone.
        if roles.common and _types(config).get(roles.common[0]) == "company":
            described = [
                (min(some).fields, shape) for some, shape in zip(members, shapes, strict=True)
            ]
            frequent = FrequentNames(describing, described)
            section["distinctive"] = listed(frequent.distinctive())
            chains = frequent.chains(brands)
            brands |= chains
            section["chains"] = list(chains)
        # Any column may hold a group's name or its traits, even an address.
        traits = {brand: listed(usual) for brand, usual in brands.items()}
        section["brands"] = digested(traits, PLACEHOLDER_SPARE_BITS)
        return config, section

    def describe(
        self, settings: GroupsConfig, learned: Learned | None, config: Config
    ) -> list[str]:
        if settings.kind == "households":
            return _describe_households(Residents(_types(config)))
        if settings.kind == "organisations":
            return _describe_organisations(settings, config)
        common, dominant, multi = (
            ", ".join(columns or ["none"])
            for columns in (settings.common, settings.dominant, settings.multi)
        )
        lines = [f"groups: common value {common}; dominant values {dominant}; multi-value {multi}"]
        chains = _chains(settings, learned or {})
        if chains:
            lines.append(
                "groups: hardly any listing has a site of its own, so frequent names are taken for "
                f"chains ({_some(chains)}); set groups.join_by_name = false to forbid that"
            )
        elif not settings.dominant and not (learned or {}).get("distinctive"):
            lines.append(
                "groups: no column holds phones, sites or mail addresses, so nothing will be "
                "grouped; name the columns that members share in groups.dominant"
            )
        if learned and "weights" in learned:
            weights = learned["weights"]
            hosts = learned["hosts"]
            lines.append(
                f"groups: a distinct name weighs {weights['distinct']:.2f} and any other "
                f"{weights['non_distinct']:.2f}; well-known names: {len(learned['brands']):,}"
            )
            if hosts:
                lines.append(f"groups: shared hosts found: {_some(hosts)}")
        return lines


def _learn_households(config: Config, rows: Sequence[Fields]) -> Learned:
    residents = Residents(_types(config))
    if rows and not (residents.addresses or residents.phones or residents.emails):
        raise InputError(
            "households are found by home addresses, phones and emails, and no column holds any; "
            'if one does, give its type under [fields] in the config, as in type = "address"'
        )
    return {"public_contacts": residents.learn_public_contacts(rows)}


def _describe_households(residents: Residents) -> list[str]:
    used = {
        "address": [columns.street for columns in residents.addresses],
        "surname": residents.surnames + residents.names,
        "contacts": residents.phones + residents.emails,
    }
    parts = [f"{role} {', '.join(columns or ['none'])}" for role, columns in used.items()]
    return [f"households: {'; '.join(parts)}"]


def _describe_organisations(settings: GroupsConfig, config: Config) -> list[str]:
    addresses = [column for column, kind in _types(config).items() if kind == "address"]
    affiliation = ", ".join(settings.common or ["none"])
    contacts = ", ".join([*(settings.dominant or ()), *addresses] or ["none"])
    return [f"groups: organisations by {affiliation}; contacts {contacts}"]


def _check(roles: Roles, columns: Sequence[str]) -> None:
    for key in ("common", "dominant", "multi"):
        for column in getattr(roles, key):
            if column not in columns:
                fix = suggestion(column, columns, "use one of")
                raise InputError(f"groups.{key} names {column}, which no record has; {fix}")


def _check_spelling(roles: Roles, config: Config) -> None:
    """With no records to look at, only a name that is nearly a field's is taken to be wrong."""
    for key in ("common", "dominant", "multi"):
        for column in set(getattr(roles, key)) - config.fields.keys():
            close = get_close_matches(column, config.fields, n=1, cutoff=0.75)
            if close:
                raise InputError(
                    f"groups.{key} names {column}; did you mean {close[0]}? If not, add "
                    f"{column} to the config's fields"
                )


def describer(
    settings: GroupsConfig, section: Learned | None, config: Config
) -> Describer | Residents | Staff:
    if settings.kind == "households":
        return Residents(_types(config), (section or {}).get("public_contacts", ()))
    listings = _listings(settings, section, config)
    if settings.kind == "organisations":
        return Staff(listings.roles, _types(config), _shared_hosts(settings))
    return listings


def _shared_hosts(settings: GroupsConfig) -> frozenset[str]:
    return frozenset(site_name(site) for host in settings.shared_hosts for site in read_sites(host))


def _listings(settings: GroupsConfig, section: Learned | None, config: Config) -> Describer:
    section = section or {}
    roles = choose_roles(settings, _types(config))
    brands = section.get("brands", {})
    suffixes = section.get("suffixes", {})
    if "roles" in section:
        # The config may have been edited since, and it has the last word.
        learned = Roles(**section["roles"])
        dominant = learned.dominant if settings.dominant is None else roles.dominant
        roles = Roles(
            learned.common if settings.common is None else settings.common,
            {column: learned.dominant.get(column, sort) for column, sort in dominant.items()},
            learned.multi if settings.multi is None else settings.multi,
            learned.places,
        )
        # A trait is known by its column's place, so under other columns the learned ones are void.
        if list(roles.multi[: len(learned.multi)]) != list(learned.multi):
            brands = dict.fromkeys(brands, ())
            suffixes = {chain: entry[:1] for chain, entry in suffixes.items()}
    _check_spelling(roles, config)
    vocabulary = Vocabulary(
        names.GENERIC.union(section.get("generic", ())),
        _shared_hosts(settings),
        frozenset(section.get("hosts", ())),
        {brand: Trades(traits) for brand, traits in brands.items()},
        frozenset(_chains(settings, section)),
        {chain: (main, Trades(traits)) for chain, (main, *traits) in suffixes.items()},
    )
    return Describer(roles, vocabulary)


def _chains(settings: GroupsConfig, section: Learned) -> Sequence[str]:
    return section.get("chains", ()) if settings.join_by_name else ()


def _some(found: Sequence[str]) -> str:
    more = f" and {len(found) - _SHOWN:,} more" if found[_SHOWN:] else ""
    return ", ".join(found[:_SHOWN]) + more


def solver(settings: GroupsConfig, section: Learned | None, config: Config) -> AnySolver:
    if settings.kind == "households":
        return Households()
    if settings.kind == "organisations":
        return Organisations(settings.join_by_name)
    return _core_solver(settings, section, config)


def _core_solver(settings: GroupsConfig, section: Learned | None, config: Config) -> Solver:
    weights = AttributeWeights(**(section or {}).get("weights", {}))
    distinctive = Digests.of((section or {}).get("distinctive", ()))
    limit = config.clustering.exact_limit
    return Solver(weights, settings.robustness, settings.join_by_name, limit, distinctive)


def _types(config: Config) -> dict[str, str]:
    return {column: field.type for column, field in config.fields.items()}
