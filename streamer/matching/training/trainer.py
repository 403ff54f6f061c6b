"""Learns a model from one sample of records, whose fields have their types.

There are two passes. The first, from default weights, finds rough entities. They show which sources
have no duplicates, how common each value is among entities, and what each word is worth. The second
learns the weights with all that known.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.matching.comparer import Comparer
from streamer.matching.digests import PLACEHOLDER_SPARE_BITS, digested, digests_of
from streamer.matching.evidence import EXACT, tables_of
from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.matcher import Matcher
from streamer.matching.model import ColumnModel, Model
from streamer.matching.prepared import profile_of
from streamer.matching.rarity import BIT
from streamer.matching.training import candidates, em, frequencies, names_alone, structure
from streamer.matching.training.candidates import Pairs, decoded, distinct, encoded
from streamer.matching.training.rivals import Rivals
from streamer.matching.training.rows import Labels, Rows, numbered
from streamer.matching.training.sources import bar_of, repeat_rates
from streamer.matching.training.unreliable import unreliable_columns
from streamer.matching.training.word_worths import retentions, word_worths
from streamer.matching.weighing import Weigher

_RANDOM_PAIRS = 40_000
_PAIRS_WITHIN = 100_000
_PAIRS_FOR_WORDS = 20_000
_SURE = 0.9
_SURE_BITS = 3
_PROOFS = ("birth_date", "email", "identifier", "official_id", "phone")
_ROWS_FOR_COPIES = 2000
# This share of records say too little for a copy in a distinct source to be a duplicate.
_VAGUE_SHARE = 0.1
_FEW_MATCHES = 200
_FIRST_ROUNDS = 6
_LAST_ROUNDS = 14


class Trainer:
    """`records` are a fair sample, and `extra` are labelled records from outside it."""

    def __init__(
        self,
        config: Config,
        model: Model,
        records: list[Record],
        extra: list[Record],
        labels: Labels,
    ) -> None:
        self.model = model
        matcher = Matcher(config, model)
        self.columns = matcher.columns
        self.rows = Rows(matcher, records, extra, labels)
        self._declared = matcher.sources
        # Whether each source is known to have no duplicates.
        self._distinct: Mask = np.array(
            [bool(name) and name in matcher.sources for name in self.rows.source_names]
        )
        # The column that names a thing, and whether it is nearly all there is.
        self._name = names_alone.naming_column(self.columns)
        self._names_decide = False

    def train(self) -> None:
        rows = self.rows
        worded = [rows.texts(i) for i, c in enumerate(self.columns) if c.type.compare is None]
        words = digested(frequencies.word_weights(worded, rows.count))
        # No contradiction is presumed until the data has had its say.
        unreliable = [column.name for column in self.columns]
        self.model = replace(self.model, words=words, unreliable=unreliable)
        copies = self._first_copies()
        self._learn_worths(np.arange(rows.count), {})
        self._count_values(copies)
        likely = self._first_pass()

        sure = self._sure()
        pairs = Pairs(*(side[sure] for side in self.pairs))
        entities = candidates.rough_entities(pairs, rows.count)
        swaps = structure.swaps(self.columns, self._prepared, *pairs)
        unreliable = unreliable_columns(self.columns, self.seen, sure)
        self.model = replace(self.model, swaps=swaps, unreliable=unreliable)
        self._learn_worths(entities, self._retentions(pairs))
        self._blank_placeholders(entities)
        # With little to learn from, the first pass may not be sure even of copies.
        self._count_values(entities[copies] if len(pairs.left) < _FEW_MATCHES else entities)
        implied = candidates.pairs_within(entities, rows.rivalries(self._distinct), _PAIRS_WITHIN)
        self._observe(distinct(np.concatenate((likely, implied))))
        self._fit(_LAST_ROUNDS)
        self._calibrate()
        self._set_bars()
        # The keys are made of the worthiest words, which are others now.
        if self._name is not None:
            self.fragments = candidates.numbered_fragments(self._comparer, self._prepared)

    def odds(self) -> Floats:
        """The log2 odds of each pair that was learned from."""
        return self._odds_of(self.seen.likely)

    def _odds_of(self, found: NDArray[np.void]) -> Floats:
        return Weigher(tables_of(self.columns, self.model)).weigh(found).overall / BIT

    def _first_pass(self) -> Ints:
        """Fit roughly, and again if that shows sources to be distinct. Returns the likely pairs."""
        self.fragments = candidates.numbered_fragments(self._comparer, self._prepared)
        untrained = self.model
        likely = self._likely_pairs()
        self._observe(likely)
        if self._name is not None:
            likeness = self._likeness(self._name)
            self._names_decide = names_alone.names_decide(
                self.columns, self._name, self.seen, likeness
            )
        self._fit(_FIRST_ROUNDS)
        names, sources = self.rows.source_names, self.rows.sources
        odds = self._odds_by_shared_columns()
        rates = repeat_rates(sources, self.pairs, odds, self._proven())
        self._repeat_rates = {s: r for s, r in rates.items() if self._declared.is_open(names[s])}
        if self._repeat_rates:
            alike = (odds > 0) & (sources[self.pairs.left] == sources[self.pairs.right])
            self._alike_within = Pairs(*(side[alike] for side in self.pairs))
            self._distinct[list(self._repeat_rates)] = True
            # The weights so far may have taken a source's variants for matches.
            self.model = untrained
            likely = self._likely_pairs()
            self._observe(likely)
            self._fit(_FIRST_ROUNDS)
        return likely

    def _odds_by_shared_columns(self) -> Floats:
        """Without what only one source has. Its own account numbers would hide its duplicates."""
        left, right = (self.rows.sources[side] for side in self.pairs)
        found = self.seen.likely.copy()
        private = ~(found["level"][left != right] > 0).any(axis=0)
        found[:, private] = np.zeros((), found.dtype)
        return self._odds_of(found)

    def _proven(self) -> Mask:
        """The sure matches that are equal in something that only one entity has."""
        own = [i for i, column in enumerate(self.columns) if column.type.name in _PROOFS]
        is_equal = (self.seen.likely["level"][:, own] == EXACT).any(axis=1)
        proven: Mask = is_equal & (self.odds() > _SURE_BITS)
        return proven

    def _set_bars(self) -> None:
        """Say how alike two records of each distinct source must be to match."""
        if not self._repeat_rates:
            return
        odds = self._odds_of(self._comparer.compare(self._prepared, *self._alike_within))
        sources = self.rows.sources
        bars = {}
        for source, rate in self._repeat_rates.items():
            within = odds[sources[self._alike_within.left] == source]
            rows = int((sources == source).sum())
            bars[self.rows.source_names[source]] = bar_of(rate, rows, within, self.model.bias)
        every = np.arange(self.rows.count)[:: self.rows.count // _ROWS_FOR_COPIES + 1]
        of_copies = self._odds_of(self._comparer.compare(self._prepared, every, every))
        copy_bar = float(np.quantile(of_copies, _VAGUE_SHARE, method="lower"))
        self.model = replace(self.model, distinct=bars, copy_bar=copy_bar)

    def _likely_pairs(self) -> Ints:
        rivalries = self.rows.rivalries(self._distinct)
        found = candidates.likely_pairs(self.fragments, rivalries, len(self.columns))
        return distinct(np.concatenate((found, *self.rows.labelled_pairs(rivalries))))

    def _observe(self, likely: Ints) -> None:
        """Compare the likely pairs, and a sample of all the others."""
        rows = self.rows
        self.pairs = decoded(likely, rows.count)
        rivalries = rows.rivalries(self._distinct)[: rows.sampled]
        drawn = decoded(candidates.random_pairs(rivalries, _RANDOM_PAIRS), rows.sampled)
        others = np.setdiff1d(encoded(*drawn, rows.count), likely, assume_unique=True)
        has_rivals = self._distinct.any() and len(rows.source_names) > 1
        self.seen = em.Observed(
            self.pairs,
            self._comparer.compare(self._prepared, *self.pairs),
            self._comparer.compare(self._prepared, *decoded(others, rows.count)),
            (rows.sampled**2 - int((np.bincount(rivalries) ** 2).sum())) // 2,
            rows.labels_of(likely),
            self.pairs.right < rows.sampled,
            Rivals(self.pairs, rows.sources, self._distinct) if has_rivals else None,
        )

    def _fit(self, rounds: int) -> None:
        if self._name is None or not self._names_decide:
            self.model, self.chances = em.fit(self.columns, self.model, self.seen, rounds)
            return
        likeness = self._likeness(self._name)
        counted = self._of_unequal_names(self._name)
        if self.seen.rivals:
            counted &= np.logical_and(*self.seen.rivals.best(likeness))
        threshold = names_alone.threshold_of(likeness[counted], bool(self.seen.rivals))
        fit = partial(names_alone.fit, self.columns, self.model, self.seen, self._name, likeness)
        self.model, self.chances = fit(threshold)
        raised = names_alone.unchained(threshold, self.seen, self.odds())
        if raised > threshold:
            self.model, self.chances = fit(raised)

    def _likeness(self, column: int) -> Floats:
        return self._comparer.likeness(column, self._prepared, *self.pairs)

    def _of_unequal_names(self, column: int) -> Mask:
        """One of the pairs for each two names that differ."""
        names = numbered(self.rows.texts(column))
        left, right = (names[side] for side in self.pairs)
        first = np.zeros(len(left), np.bool_)
        first[np.unique(encoded(left, right, self.rows.count), return_index=True)[1]] = True
        first &= left != right
        return first

    def _sure(self) -> Mask:
        if self._name is None or self.model.name_threshold is None:
            return self.chances > _SURE
        # A wrong match would teach that the word which tells the two apart is worthless.
        bound = (1 + self.model.name_threshold) / 2
        return (self.chances > 0.5) & (self._likeness(self._name) > bound)

    def _retentions(self, matches: Pairs) -> dict[str, float]:
        if self._name is None:
            return {}
        texts = self.rows.texts(self._name)
        names = numbered(texts)
        unequal = np.flatnonzero(names[matches.left] != names[matches.right])
        some = unequal[:: len(unequal) // _PAIRS_FOR_WORDS + 1]
        left = np.concatenate((matches.left[some], matches.right[some]))
        right = np.concatenate((matches.right[some], matches.left[some]))
        credits = self._comparer.coverage(self._name, self._prepared, left, right)
        return retentions([texts[row] for row in left.tolist()], credits)

    def _learn_worths(self, entities: Ints, retained: dict[str, float]) -> None:
        if self._name is not None:
            worths = word_worths(self.rows.texts(self._name), entities, retained)
            self.model = replace(self.model, worths=digested(worths))

    def _first_copies(self) -> Ints:
        """The place of each record's first copy. Copies may differ in a reference or a remark."""
        named = any(c.type.role in ("given", "company", "title") for c in self.columns)
        compared = []
        for index, column in enumerate(self.columns):
            texts = self.rows.texts(index)
            filled = list(filter(None, texts))
            incidental = column.type.role == "context" or column.type.name == "identifier"
            if not incidental or len(set(filled)) < len(filled) or not named:
                compared.append(texts)
        rows = zip((profile[:2] for profile in self.rows.profiles), *compared, strict=True)
        first: dict[object, int] = {}
        return np.array([first.setdefault(row, place) for place, row in enumerate(rows)], np.int64)

    def _calibrate(self) -> None:
        """Shift all odds to fit the labelled entities. Decisions are hard cases, so no guide."""
        left, right = (self.rows.entities[side] for side in self.pairs)
        labelled = (left >= 0) & (right >= 0)
        if labelled.any() and not self.seen.rivals:
            against = np.where(left == right, -1, 1)[labelled]
            odds = self.odds()[labelled].clip(-30, 30)
            # Each bit of shift must save more than a couple of wrong pairs.
            shift = min(
                np.arange(-6, 6.25, 0.25).tolist(),
                key=lambda s: (1 / (1 + np.exp2(-against * (odds + s)))).sum() + s * s,
            )
            self.model = replace(self.model, bias=shift)

    def _count_values(self, entities: Ints) -> None:
        """Learn how rare each value is, and prepare the rows with that."""
        learned: dict[str, ColumnModel] = {}
        for index, column in enumerate(self.columns):
            values = [text.replace(" ", "") for text in self.rows.texts(index)]
            common, rarity = frequencies.rarities(column, values, entities)
            known = column.learned(self.model)
            learned[column.name] = replace(known, common=digested(common), rarity=rarity)
        self.model = replace(self.model, columns=learned)
        self._comparer = Comparer(self.columns, self.model)
        profiles = map(profile_of, self.rows.profiles)
        self._prepared = list(map(self._comparer.preparer.prepare, profiles))

    def _blank_placeholders(self, entities: Ints) -> None:
        learned = dict(self.model.columns)
        for index, column in enumerate(self.columns):
            if found := frequencies.placeholders(column, self.rows.texts(index), entities):
                digests = sorted(digests_of(found, PLACEHOLDER_SPARE_BITS))
                learned[column.name] = replace(learned[column.name], placeholders=digests)
                self.rows.blank(index, found)
        self.model = replace(self.model, columns=learned)
