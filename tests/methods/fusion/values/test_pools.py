import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.methods.fusion.values.pooling import pool


def values(*texts):
    return pool(dict.fromkeys(texts, 1)).spellings


@pytest.mark.parametrize(
    "spellings",
    [
        ("1234.5", "$1,234.50", "1.234,50", "1 234.5", "1,234.5 USD", "1.2345e3"),
        ("-0.53", "(0.53)", "−.53", "- 0.53%", "-0.53 (-1.2%)"),
        ("6.7M", "6,700,000", "6.7 million", "$6.7m", "6700K", "0.0067 Bil"),
        ("1.5 km", "1500 m", "1,500 meters"),
        ("50°F", "10 °C", "50 degrees F", "50°F (10°C)"),
        ("320 pages", "320"),
        ("30.12 in", "30.12 inHg", "30.12"),
        ("true", "Yes", "Y"),
        ("-4°F", "–4℉", "-20℃", "▼4"),
        ("26.10 - 27.30", "26.10-27.30", "26.10 -27.30"),
        ("7:10 p.m.", "19:10", "7:10PM", "7:10pDec 1", "12/02/2011 7:10 p.m.", "7.10 pm"),
        ("7:10 p.m.", "Thu 19:10", "7:10 p.m. (Estimated runway)", "7:10 p.m. Delayed", "19:10:00"),
        ("12:00 p.m.", "noon", "12:00noon", "12 pm"),
        ("2011-03-04", "4 March 2011", "Mar 4th, 2011", "03/04/2011", "4/3/2011", "04.03.11"),
        ("2011-03-04T10:00:00Z", "2011-03-04T12:00:00+02:00", "Fri, 4 Mar 2011 10:00 am"),
        ("Mara Voss;Bo Li", "Li, Bo; Voss, Mara", "MARA K. VOSS AND BO LI", "M. Voss, Bo Li"),
        ("Café Müller", "CAFE MULLER", "cafe-muller"),
        ("2 Sylvan Way", "2 Sylvan W.", "2 Sylvon Way"),
    ],
)
def test_spellings_of_one_value_are_pooled(spellings):
    assert list(map(sorted, values(*spellings))) == [sorted(spellings)]


@pytest.mark.parametrize(
    "different",
    [
        ("0.53", "-0.53", "5.3", "53"),
        ("$10", "€10"),
        ("10 kg", "10 lb"),
        ("4", "4a"),
        ("12345678901234567890", "12345678901234567891"),
        ("7:10 a.m.", "7:10 p.m.", "7:11 p.m."),
        ("9:00-17:00", "9:00-18:00"),
        ("Luke 5:13", "Mark 5:13"),
        ("2011-03-04 10:00", "2011-03-05 10:00"),
        ("Invoice May 2020", "Receipt May 2020"),
        ("A+", "A-", "A"),
        ("Class A", "Class B"),
        ("Henry V", "Henry VI"),
        ("Cloudy", "Partly Cloudy"),
        ("MIA-PHX", "PHX-MIA"),
        ("1 Sylvan Way", "2 Sylvan Way"),
        ("a;b", "a;c", "a"),
        ("Mara Voss;Bo Li", "Mara Voss", "Ilya Voss;Bo Li"),
        ("5 mph", "Calm"),
        ("true", "N"),
        ("0 m", "length"),
        ("-0.53 -1.2%", "+0.53 +1.2%"),
        ("41.88, -87.63", "41.88, 87.63"),
        ("-1;4", "1;4"),
        ("<5 mph", ">5 mph"),
        ("Voss, M.; Li, Bo", "Voss, K.; Li, Bo"),
        ("Vitamin A, Zinc", "Vitamin C, Zinc"),
    ],
)
def test_different_values_are_kept_apart(different):
    assert len(values(*different)) == len(different)


def test_a_claim_of_ignorance_is_no_value_unless_there_is_no_other():
    assert values("N/A", "--", "Not Available", "12") == [["12"]]
    assert values("N/A") == [["N/A"]]
    assert values("NA", "None", "12") == [["12"]]
    assert values("NA", "ZA") == [["NA"], ["ZA"]]


def test_words_among_numbers_are_pooled_as_text():
    assert values("5 mph", "Calm", "calm.") == [["5 mph"], ["Calm", "calm."]]


@pytest.mark.parametrize("stray", ["0", "2nd edition", "1999-01-01"])
def test_one_stray_claim_does_not_change_how_the_rest_are_read(stray):
    whole = ["Mara Voss, Bo Li", "Li, Bo and Voss, Mara"]
    pools = pool(dict.fromkeys([*whole, "Mara Voss", stray], 1))
    place = {text: i for i, group in enumerate(pools.spellings) for text in group}
    assert place[whole[0]] == place[whole[1]]
    assert (place["Mara Voss"], place[whole[0]], 0.5) in pools.support


@pytest.mark.parametrize(
    ("coarse", "fine"), [("6.7M", "6,712,345"), ("2011", "2011-03-04"), ("7°C", "44.9°F")]
)
def test_a_rounding_is_known_as_one(coarse, fine):
    pools = pool({coarse: 2, fine: 1})
    assert (pools.spellings, pools.roundings) == ([[coarse], [fine]], [(0, 1)])


PIECES = [*"0123456789:/-.,;$%()e ", "12", "2011", "may", "pm", "km", "°f", "é", "٣", "²", "and"]


@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1).map("".join) | st.text(min_size=1)))
def test_any_claims_are_pooled_at_most_once_and_in_any_order(texts):
    pools = pool(dict.fromkeys([*texts, "1"], 1))
    assert pools == pool(dict.fromkeys(["1", *reversed(texts)], 1))
    pooled = [text for spellings in pools.spellings for text in spellings]
    assert len(pooled) == len(set(pooled)) > 0
    assert all(0 <= share < 1 for _, _, share in pools.support)
