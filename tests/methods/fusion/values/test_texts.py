"""The compiled text routines against their plain definitions."""

import re

from anyascii import anyascii
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

from streamer.methods.fusion.values.texts import one_slip_apart, run_together, words_of
from streamer.values.folding import repaired


@settings(max_examples=500)
@given(st.text("aZ1 +#-'&\né中", max_size=8) | st.text())
def test_words_are_runs_of_letters_and_digits_with_any_closing_sign(text):
    plain = anyascii(repaired(text)).lower().replace("'", "").replace("&", " and ")
    assert list(words_of(text)) == re.findall(r"[a-z0-9]+(?:[+#]+(?![a-z0-9])|-$)?", plain)


@given(st.text("a1٣ ", max_size=8))
def test_only_spaces_between_digits_are_kept(text):
    assert run_together(text) == re.sub(r"(?<!\d) | (?!\d)", "", text)


@settings(max_examples=500)
@given(st.text("abé", max_size=5), st.text("abé", max_size=5))
def test_a_slip_is_one_edit(a, b):
    assert one_slip_apart(a, b) == (OSA.distance(a, b) <= 1)
