from hypothesis import example, given
from hypothesis import strategies as st

from streamer.values.folding import PLACEHOLDER, folded
from streamer.values.text import is_placeholder, words


@given(st.text(st.characters(max_codepoint=127)) | st.text())
@example("O'Neil `x` a&amp;b " + "y" * 1024)
@example("z" * 1024)
def test_the_pass_over_ascii_gives_the_words_that_folding_gives(value):
    assert words(value) == folded(value).split()


@given(st.from_regex(PLACEHOLDER, fullmatch=True))
def test_the_check_of_first_letters_misses_no_placeholder(value):
    assert is_placeholder(value) == (len(value) < 60)
