"""Logical and appearance similarity (appendix A), and that of super-identifiers (appendix C)."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from rapidfuzz import fuzz, process

from streamer.methods.uniqueness.graph import Matrix

# A name, and the values of the fields that are not unique.
SuperIdentifier: TypeAlias = tuple[str, tuple[str, ...]]

# Unrelated strings share up to about half their letters.
LEAST_SIMILARITY = 0.55
_LEAST_APPEARANCE = 0.7
# How much of their similarity two names lose when all their other fields differ.
_DETAILS_WEIGHT = 0.25
_DIGITS = re.compile(r"\d+")


def exact_values(spellings: Sequence[str]) -> tuple[Matrix, Matrix]:
    """For phones and the like: one wrong digit makes another value, though it may be a slip."""
    appearance = _all_pairs(spellings, fuzz.ratio)
    return np.eye(len(spellings)), appearance * (appearance >= _LEAST_APPEARANCE)


def text_values(spellings: Sequence[str]) -> tuple[Matrix, Matrix]:
    """For addresses and the like: as similar as they look, unless their numbers differ."""
    appearance = _likeness(spellings)
    appearance *= appearance >= _LEAST_APPEARANCE
    return appearance * _numbers_agree(spellings), appearance


def super_identifiers(spellings: Sequence[SuperIdentifier]) -> tuple[Matrix, Matrix]:
    """Names compared as text, and marked down as far as the other fields disagree."""
    names = [name for name, _ in spellings]
    appearance = _likeness(names)
    appearance *= appearance >= LEAST_SIMILARITY
    unlike = np.zeros_like(appearance)
    compared = np.zeros_like(appearance)
    for column in zip(*(details for _, details in spellings), strict=True):
        filled = np.array(list(map(bool, column)))
        both = np.outer(filled, filled)
        unlike += both * (1 - _all_pairs(column, fuzz.ratio))
        compared += both
    appearance *= 1 - _DETAILS_WEIGHT * unlike / np.maximum(compared, 1)
    return appearance * _numbers_agree(names), appearance


def _likeness(texts: Sequence[str]) -> Matrix:
    return np.maximum(_all_pairs(texts, fuzz.ratio), _all_pairs(texts, fuzz.token_sort_ratio))


def _all_pairs(texts: Sequence[str], scorer: Callable[..., Any]) -> Matrix:
    scores: Matrix = process.cdist(texts, texts, scorer=scorer, dtype=np.float64) / 100
    return scores


def _numbers_agree(texts: Sequence[str]) -> Matrix:
    """1 where one text has all the other's numbers, so that a suite or postcode may be left out."""
    kinds: dict[frozenset[str], int] = {}
    kind = [kinds.setdefault(frozenset(_DIGITS.findall(text)), len(kinds)) for text in texts]
    within = np.array([list(map(numbers.issubset, kinds)) for numbers in kinds])
    agree: Matrix = (within | within.T)[np.ix_(kind, kind)].astype(np.float64)
    return agree
