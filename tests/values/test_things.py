"""One number or size has one spelling, and a legal form is no part of a name."""

import pytest

from streamer.values.companies import read_company
from streamer.values.things import designators, thing_words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Oil 0.5 L", "oil 500ml"),
        ("Öl 50cl", "ol 500ml"),
        ("Масло 0,5 л", "maslo 500ml"),
        ("Rice 1,000 g", "rice 1000g"),
        ("Rice 1kg", "rice 1000g"),
        ("Drive 1 TB", "drive 1000gb"),
        ('Laptop 15.6" 2 in 1', "laptop 15.6in 2 in 1"),
        ("Laptop 15.6-inch", "laptop 15.6in"),
        ("Cola 6 x 330 ml", "cola 6pk 330ml"),
        ("Cola, pack of 6, 12 fl. oz", "cola 6pk 12oz"),
        ("Aspirin 0.5 g", "aspirin 0.5g"),
        ("Aspirin 500 MG", "aspirin 0.5g"),
        ("Mixer SX-500L", "mixer sx 500l"),
        ("Rocky IV", "rocky 4"),
        ("Burns. Part I: methods", "burns part 1 methods"),
        ("Second Edition", "2 edition"),
        ("2nd edition", "2 edition"),
        ("What I saw", "what i saw"),
        ("Phone X", "phone x"),
    ],
)
def test_a_title_is_normalised(text, expected):
    assert " ".join(thing_words(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Trust 2021-B", {"number": "2021", "letter": "b"}),
        ("Erratum: iron in a trial", {"notice": "erratum"}),
        ("Shirt XL PRO8100 2 lb", {"size": "xl", "code": "pro8100", "oz": "32oz"}),
        ("J P Morgan", {}),
    ],
)
def test_designators_have_kinds(text, expected):
    assert dict(designators(thing_words(text))) == expected


@pytest.mark.parametrize(
    "name",
    [
        "Velmira Sp. z o.o.",
        "Velmira Spółka z ograniczoną odpowiedzialnością",
        "ООО «Велмира»",
        "Велмира, ООО",
        "Публичное акционерное общество Велмира",
        "Velmira GmbH & Co. KG",
        "Velmira, S. de R.L. de C.V.",
        "Velmira Sociedad Anónima de Capital Variable",
        "Velmira S.à r.l.",
        "Velmira S.p.A",
        "Velmira A/S",
        "PT Velmira",
        "Velmira Sdn. Bhd.",
        "Velmira (Pty) Ltd",
        "Velmira Private Limited",
        "Công ty TNHH Velmira",
        "株式会社Velmira",
        "(주)Velmira",
        "The Velmira Co., Ltd.",
    ],
)
def test_a_legal_form_is_set_apart(name):
    company = read_company(name)
    assert company.words == ["velmira"]
    assert company.legal_form


@pytest.mark.parametrize(
    ("name", "expected"),
    [("AB Foods Ltd", "ab foods"), ("Limited", "limited"), ("Fund Series A SA", "fund series a")],
)
def test_what_only_looks_like_a_form_is_kept(name, expected):
    assert " ".join(read_company(name).words) == expected
