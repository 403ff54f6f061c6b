"""A row is kept as its owner sees it, or the file is refused with the flag that settles it."""

from datetime import timedelta
from pathlib import Path

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.formats.files import InputFiles
from streamer.formats.reading import Reading
from streamer.formats.tables.number_formats import masked

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture
def read(tmp_path):
    """Reads a path, text, a dict of sheets or an Arrow table, and gives each record's fields."""

    def read(content, **flags):
        path = content if isinstance(content, Path) else tmp_path / "file"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        elif isinstance(content, pyarrow.Table):
            pyarrow.parquet.write_table(content, path)
        files = InputFiles([path], Config(), reading=Reading(**flags))
        return {str(change.record): change.fields for change in files}

    return read


def column(records, name):
    return [fields[name] for fields in records.values()]


@pytest.mark.parametrize(
    "content",
    [
        "id,name\n1,Odile Marchetti\n2,Caspar Wynn\n1,Bruno Teague\n",
        "id,name\n1.20345E+11,Odile Marchetti\n1.20346E+11,Hana Sorrel\n1.20345E+11,Caspar Wynn\n",
        "id,source,name\n1,crm,Odile\n1,shop,Odile\n1,crm,Bruno\n",
        '{"id": 1, "a": ["x"]}\n{"id": 2, "a": ["y"]}\n{"id": "1", "a": ["z"]}\n',
        {"data": [["id", "name"], [1, "Odile"], [2, "Caspar"], [1.0, "Bruno"]]},
    ],
)
def test_rows_that_differ_under_one_id(read, content):
    with pytest.raises(InputError, match=r"--number-rows.*--replace"):
        read(content)
    assert len(read(content, replace=True)) == 2
    assert len(read(content, number_rows=True)) == 3


@pytest.mark.parametrize(
    "content",
    [
        "Odile Marchetti,14 Larch Road,Dunmore\nCaspar Wynn,9 Quay Street,Alderby\n",
        "Odile Marchetti,Dunmore\nCaspar Wynn,Alderby\nBruno Teague,Bath\n",
        "Odile;Marchetti\nCaspar;Wynn\n",
        "MARCHETTI\tODILE\nWYNN\tCASPAR\n",
        "Odile Marchetti\nCaspar Wynn\n",
        "Acme Company,Main Street\nHarrow Mills,Quay Street\n",
        "Иван Петров,Москва\nМария Сидорова,Казань\n",
        "山田太郎,東京\n佐藤花子,大阪\n",
        "odile marchetti,dunmore\ncaspar wynn,alderby\n",
        "C001,Odile Marchetti\nC002,Caspar Wynn\n",
        "Odile Marchetti,34\nCaspar Wynn,51\n",
        "Odile Marchetti,n/a\nCaspar Wynn,1990-10-23\n",
        "Odile Marchetti,,Dunmore\nCaspar Wynn,cw@example.org,Alderby\n",
        "Odile Marchetti,,Dunmore\nCaspar Wynn,Baker,Alderby\nIvo Pell,Cook,Bath\n",
        "Odile Marchetti,om@example.org\n",
        "Odile Marchetti,Dunmore\n",
        "Odile Marchetti,Boise,ID\nCaspar Wynn,Salem,OR\nIvo Pell,Reno,NV\n",
        "Odile Marchetti,Mobile,AL\nCaspar Wynn,Salem,OR\n",
        "Odile Marchetti,Kansas City\nCaspar Wynn,Hull\n",
        "Mary Ann van der Berg,St. Albans\nCaspar Wynn,York\n",
        "Harrow Mills,Company\nCaspar Wynn,Person\nAcme,Company\n",
        "Harrow Mills,not given\nPine Dairy,pd@example.org\n",
        "r00031\nr00032\n",
        "Polytechnic University\nUniversity of Leeds\n",
        "Mobile,om@example.org ::: o@example.net\nHome,cw@example.org\n",
        "mara,voss\nanna,wynn\n",
        "IBM,Armonk\nHarrow Mills Ltd,New York\nAcme,Leeds\n",
        "Siemens\nPinecrest Mills Ltd\nAcme Inc\n",
        "acme.com,Acme\nharrow.org,Harrow Mills\n",
        "Sony Bravia 55 inch TV,499.99\nDyson V11,399.5\n",
        "1,Odile,York\n2,Caspar,Hull\nid,name,city\n3,Ivo,Bath\n",
    ],
)
def test_a_first_row_that_is_a_record(read, content):
    with pytest.raises(InputError, match="--no-header"):
        read(content)
    records = read(content, header=False)
    assert len(records) == content.count("\n")
    assert content.startswith(records["1"]["column_1"])


@pytest.mark.parametrize(
    "content",
    [
        "Full Name,Home Town\nCaspar Wynn,New Alderby\n",
        "Vorname;Nachname\nOdile;Marchetti\n",
        "NAME,CITY\nWYNN,BATH\n",
        "姓名,城市\n山田太郎,東京\n",
        "ФИО,Город\nИван Петров,Москва\n",
        "Supplier\nHarrow Mills\n",
        "Jina,Mji\nCaspar Wynn,Alderby\n",
        "Mteja,Tarehe\nWynn,1990-10-23\n",
        "foo,bar\nbaz,qux\n",
        "V1,V2\nWynn,Bath\n",
        "JINA,MJI\nWynn,Bath\n",
        "Shortlisted Supplier\nHarrow Mills\n",
        "Mteja,Anwani\nWynn,14 Larch Road\n",
        "contact.id,site.org\nWynn,Bath\n",
        "Grant Recipient,City,State,Amount\nCaspar Wynn,Boise,ID,500\n",
        "Region,2019,2020\nNorth,1200,1300\n",
    ],
)
def test_an_ordinary_header_needs_no_flag(read, content):
    assert len(read(content)) == 1


def test_a_header_that_looks_like_a_record_can_be_named_one(read):
    assert read("Jina,Mji\nWynn,Bath\n", header=True) == {"1": {"Jina": "Wynn", "Mji": "Bath"}}


@pytest.mark.parametrize(
    "content",
    [
        'id,name,note\n1,Odile,"tall\n2,Caspar,short\n3,Bruno,quiet\n4,Hana,6 ft 2"\n5,Ivo,new\n',
        'id,name,note\n1,Odile,"tall\n2,Hana,6 ft 2"\n',
        'id,name\n1,"Al\n2,Cy"\n',
        'id;name;zip\r\n1;"Al;1\r\n2;Bo;2\r\n3;Cy";3\r\n',
        'name\tcity\n"Al\tYork\nBo\tHull\nCy"\tBath\n',
        'id,name,zip\n1,"Al,1\n2,Bo,2"\n',
        'name\n"Al\nBo\nCy"\nDi\n',
    ],
)
def test_stray_quotes_that_swallow_rows(read, content):
    with pytest.raises(InputError, match=r"line 2: .*--no-multiline"):
        read(content)
    rows = content.count("\n") - 1
    assert len(read(content, multiline=False)) == rows
    assert len(read(content, multiline=True)) < rows


@pytest.mark.parametrize(
    "content",
    [
        'id,name,address\n1,Al,"14 Larch Road\nDunmore, Kent, UK"\n',
        'id,address\n1,"Flat 2, Larch House\nDunmore, Kent"\n',
        'id,note\n1,"Dear Bo,\nthanks,\nAl"\n',
        'name,city,zip\n"Al\nVoss",York,1\n',
        'id,address,zip\n1,"Flat 2, Larch House\nDunmore, Kent",7\n',
    ],
)
def test_a_value_of_several_lines_needs_no_flag(read, content):
    assert len(read(content)) == 1


@pytest.mark.parametrize(
    ("last", "is_kept"),
    [
        ("Total,9000,1924", True),
        ("Total,165,1924", True),
        ("Total,,", True),
        ("Summe,2,", True),
        ("500 Records,,", True),
        ("Total,165,", False),
        ("Gesamt,165.00,3992", False),
        ("2 records,,", False),
    ],
)
def test_only_a_row_that_sums_its_columns_is_a_total(read, last, is_kept):
    records = read(f"name,employees,year\nHarrow Mills,120,1988\nPinecrest Dairy,45,2004\n{last}\n")
    assert len(records) == 2 + is_kept


def test_a_total_may_have_decimal_commas(read):
    assert len(read("name;sum\nAl;1.200,50\nBo;-0,25\nSumme;1.200,25\n")) == 2


def test_a_sheet_that_is_a_table_is_a_source(read):
    assert list(read(SAMPLES / "unlike-sheet.xlsx")) == [
        *("North/1", "North/2", "North/3", "Sud/1", "Sud/2")
    ]
    sheets = {
        "Notes": [["Exported by", "Jane"], ["Status", "final"]],
        "Main": [["id", "name"], [1, "Odile"]],
        "Wateja": [["Jina"], ["Caspar Wynn"]],
        "Help": [["How to use"], ["Ask Jane before you change any of these rows."]],
    }
    assert list(read(sheets)) == ["Main/1", "Wateja/1"]
    assert list(read(sheets, sources=["crm"])) == ["crm:Main/1", "crm:Wateja/1"]


def test_a_sheet_with_no_header_is_not_skipped(read):
    sheets = {"A": [["id", "name"], [1, "Odile"]], "B": [[2, "Caspar"], [3, "Ivo"]]}
    with pytest.raises(InputError, match=r"sheet 'B'.*--no-header.*--sheet"):
        read(sheets)
    assert list(read(sheets, sheets=["A"])) == ["1"]
    with pytest.raises(InputError, match="it has: A, B"):
        read(sheets, sheets=["C"])


def test_a_sheet_of_long_titles_is_no_page_of_notes(read):
    titles = [["Title"], ["A study of the very long titles"], ["On the use of yet longer titles"]]
    assert len(read({"A": [["id", "title"], [1, "Dune"]], "B": titles})) == 3


def test_hidden_records_are_not_skipped(read, tmp_path):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "Odile"), (book.create_sheet("Old"), "Caspar")):
        sheet.append(["id", "name"])
        sheet.append([1, name])
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"hidden sheet 'Old'.*--sheet"):
        read(tmp_path / "book.xlsx")
    assert len(read(tmp_path / "book.xlsx", sheets=["Sheet", "Old"])) == 2


def test_a_first_record_in_brackets_is_no_row_of_units(read):
    assert len(read("company,name\n,(Al Smith)\nAcme,Bo Li\n")) == 2
    assert len(read("name,weight\n,(kg)\nAcme,12\n")) == 1


def test_every_saved_page_of_an_api_is_read(read):
    pages = (
        '{"data": [{"id": 1, "name": "Al"}, {"id": 2, "name": "Bo"}], "page": 1, "next": "x"}\n'
        '{"data": [{"id": 3, "name": "Cy"}], "page": 2}\n'
        '{"data": [], "page": 3}\n'
    )
    assert column(read(pages), "name") == ["Al", "Bo", "Cy"]
    people = '{"name": "Al", "orders": [{"id": 7}]}\n{"name": "Bo", "orders": [{"id": 8}]}\n'
    assert column(read(people), "name") == ["Al", "Bo"]


def test_records_by_key_are_not_read_as_one(read):
    with pytest.raises(InputError, match="an object for each record"):
        read('{"1": {"name": "Al"}, "2": {"name": "Bo"}, "count": 2}')


def test_one_accent_at_the_end_of_a_long_file_is_read(read, tmp_path):
    rows = "".join(f"{n},{'Mara Voss ' * 100}\n" for n in range(5000))
    (tmp_path / "long.csv").write_text(f"id,name\n{rows}x,Jürgen Müller\n", encoding="cp1252")
    assert read(tmp_path / "long.csv")["x"] == {"name": "Jürgen Müller"}


def test_dates_and_codes_are_read_as_the_sheet_shows_them(read):
    assert set(column(read(SAMPLES / "east-asian-dates.xlsx"), "dob")) == {"1985-03-14"}
    codes = column(read(SAMPLES / "padded-numbers.xlsx"), "zip")
    assert codes == ["02134", "02134", "06 12 34 56 78", "02134", "02134"]


@pytest.mark.parametrize(
    ("number", "form", "shown"),
    [
        ("21341234", r"[<=99999]00000;00000\-0000", "02134-1234"),
        ("12345678", "000-00-0000", "012-34-5678"),
        ("5035550141", r"[<=9999999]###\-####;\(###\)\ ###\-####", "(503) 555-0141"),
        ("1234567890", r"000\.000\.000\-00", "012.345.678-90"),
        ("42", '"C"0000', "C0042"),
        ("1234567", "[$-409]00000_)", "1234567"),
        *(("1234", form, "1234") for form in ("General", "0", "#,##0", "# ##0", "0.00", '0" kg"')),
    ],
)
def test_a_format_changes_only_a_code(number, form, shown):
    assert masked(number, form) == shown


@pytest.mark.parametrize("name", ["people.xls", "people.ods"])
def test_other_workbooks_are_read(read, name):
    assert read(SAMPLES / name, sheets=["People"] * name.endswith("xls")) == {
        "1": {"name": "José Müller", "dob": "1985-03-14", "zip": "01234"},
        "2": {"name": "Mara Voss", "dob": "1962-07-01", "zip": "90210"},
    }


@pytest.mark.parametrize("name", ["codes.xls", "codes.ods"])
def test_other_workbooks_keep_codes_as_they_are_shown(read, name):
    """The table is on the second sheet, from cell B3. In .ods, two equal cells are one element."""
    assert read(SAMPLES / name, sheets=["People"]) == {
        "007": {
            "name": "Mara Voss",
            "zip": "02134",
            "old_zip": "02134",
            "ssn": "078-05-1120",
            "paid": "1200",
        },
        "008": {
            "name": "Ivo Pell",
            "zip": "90210",
            "old_zip": "00501",
            "ssn": "219-09-9999",
            "paid": "0",
        },
    }


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("int96", "valid_to", ["9999-12-31", "0001-01-01"]),
        ("float32", "lat", ["51.5074"]),
        ("time-ns", "at", ["01:00:00"]),
        ("nested-ns", "meta.seen", ["2023-11-14 22:13:20.123456"]),
    ],
)
def test_parquet_values_are_those_that_were_written(read, name, field, values):
    records = list(read(SAMPLES / f"{name}.parquet").values())
    assert [fields[field] for fields in records[: len(values)]] == values


def test_parquet_types_are_mended_at_any_depth(read):
    point = pyarrow.struct({"lat": pyarrow.list_(pyarrow.float32())})
    table = pyarrow.table(
        {
            "at": pyarrow.array([{"lat": [51.5074, None]}], point),
            "took": pyarrow.array([10**9 + 1], pyarrow.duration("ns")),
            "seen": pyarrow.array([[10**9 + 1]], pyarrow.list_(pyarrow.timestamp("ns"))),
        }
    )
    took = str(timedelta(seconds=1))
    assert read(table)["1"] == {
        "at.lat": ["51.5074"],
        "took": took,
        "seen": ["1970-01-01 00:00:01"],
    }
