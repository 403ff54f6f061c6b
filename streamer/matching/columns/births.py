"""Dates that come in several fields, and one column for all that tells when a person was born."""

from collections.abc import Sequence

from streamer.domain.records import Fields
from streamer.matching.columns.column import Column, Read, Unplanned, label, names_of
from streamer.matching.fields.base import FullType
from streamer.matching.fields.dates import BIRTH_DATE, DATE
from streamer.matching.fields.related import BIRTH_YEAR
from streamer.matching.reading import Field, all_of, first_of
from streamer.values.headers import meaning

_OLDEST = 125
# The month and day at which half of the year's birthdays have passed.
_MIDYEAR = "0701"


def date_columns(left: Unplanned, of_people: bool) -> list[Column]:
    """A person's only date in three fields is taken for their birth."""
    years = left.take("birth_year")
    columns = []
    if not years and all(len(left.of(part)) == 1 for part in ("year", "month", "day")):
        if of_people and not left.of("birth_date"):
            years = left.take("year")
        else:
            parts = left.take("year") + _month_and_day(left)
            read = _date(DATE, parts[0].read, parts[1:])
            columns.append(Column(label(parts), DATE, names_of(parts), read))
    return _birth_column(left, years) + columns


def _birth_column(left: Unplanned, years: list[Field]) -> list[Column]:
    """From a birth date, or else a birth year with any month and day, or else an age."""
    dates = left.take("birth_date")
    within_year = _month_and_day(left) if years else []
    fields = dates + years + within_year
    year_reads: list[Read] = [year.read for year in years]
    for age in left.of("age"):
        if when := _date_of_age(age, left.of("date", "year")):
            fields += left.remove([age])
            year_reads.append(_year_born(age, when))
    if not fields:
        return []
    if not (dates or within_year):
        return [Column(label(fields), BIRTH_YEAR, names_of(fields), first_of(year_reads))]
    reads = [all_of([date.read for date in dates])] if dates else []
    if year_reads:
        reads.append(_date(BIRTH_DATE, first_of(year_reads), within_year))
    return [Column(label(fields), BIRTH_DATE, names_of(fields), first_of(reads))]


def _month_and_day(left: Unplanned) -> list[Field]:
    if len(left.of("month")) != 1:
        return []
    return left.take("month") + (left.take("day") if len(left.of("day")) == 1 else [])


def _date(kind: FullType, read_year: Read, within_year: Sequence[Field]) -> Read:
    def read(fields: Fields) -> str:
        year = read_year(fields)
        if not year:
            return ""
        month, day, *_ = [part.read(fields) for part in within_year] + ["", ""]
        return kind.clean(f"{year}-{month:0>2}-{day:0>2}")

    return read


def _date_of_age(age: Field, dates: Sequence[Field]) -> Field | None:
    """The date on which the age was true: "enlist_date" for "enlist_age", or the only date."""
    event = set(meaning(age.name).rest)
    named = [date for date in dates if event.intersection(meaning(date.name).rest)]
    found = named or dates
    return found[0] if len(found) == 1 else None


def _year_born(age: Field, when: Field) -> Read:
    """The likelier of the two years in which somebody of this age was born."""

    def read(fields: Fields) -> str:
        years = age.read(fields)
        date = when.read(fields)
        if not (years.isdecimal() and int(years) <= _OLDEST and date[:4].isdecimal()):
            return ""
        before_birthday = "0000" < date[4:8] < _MIDYEAR
        return str(int(date[:4]) - int(years) - before_birthday)

    return read
