import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from streamer.values.folding import folded
from streamer.values.text import real_words, words


@given(st.text(st.characters(max_codepoint=127)) | st.text())
@example("O'Neil `x` a&amp;b " + "y" * 1024)
@example("z" * 1024)
def test_the_pass_over_ascii_gives_the_words_that_folding_gives(value):
    assert words(value) == folded(value).split()


@pytest.mark.parametrize("code_page", ["cp1252", "latin-1", "mac-roman"])
@pytest.mark.parametrize("text", ["Hélène Bérétaz", "Jürgen Müller", "José Muñoz"])
def test_text_that_was_decoded_wrongly_reads_as_it_was_written(text, code_page):
    assert words(text.encode().decode(code_page)) == words(text)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("J&#233;r&#xF4;me D&#39;Aub&amp;eacute;", "Jérôme D'Aubé"),
        ("Smith &amp;amp; Sons", "Smith & Sons"),
        ("Петров".encode().decode("cp1251"), "Петров"),
        ("HÃƒÂ©lÃƒÂ¨ne", "Hélène"),
        ("كيميا يكتايي ٠٩٣", "کیمیا یکتایی ۰۹۳"),
        ("أحمد فاطمة مصطفى محـمد", "احمد فاطمه مصطفي محمد"),
        ("さくら", "ｻｸﾗ"),
    ],
)
def test_two_forms_of_one_text_give_the_same_words(a, b):
    assert words(a) == words(b)


@pytest.mark.parametrize(
    "text", ["N/A N/A", "FNU LNU", "Não informado", "нет данных", "غير معروف", "なし", "XXXX"]
)
def test_a_placeholder_has_no_words(text):
    assert real_words(text) == []


@pytest.mark.parametrize("text", ["Nana", "Nanna", "Tess Null", "Li Na"])
def test_a_name_that_looks_like_a_placeholder_survives(text):
    assert real_words(text) == text.lower().split()
