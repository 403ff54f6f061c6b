"""The names of the months, in several languages."""

from streamer.values.text import words

_NAMES = (
    "january januar januari janvier enero gennaio janeiro jänner января январь січня stycznia ocak",
    "february februar februari février febrero febbraio fevereiro февраля февраль лютого lutego "
    "şubat",
    "march märz maerz mrz mrt maart mars marzo março maret марта березня marca mart",
    "april avril abril aprile апреля апрель квітня kwietnia nisan",
    "may mai mei maj mayo maggio maio мая май травня maja mayıs",
    "june juni juin junio giugno junho июня июнь червня czerwca haziran",
    "july juli juillet julio luglio julho июля июль липня lipca temmuz",
    "august augustus augusti août agosto agustus августа серпня sierpnia ağustos",
    "september septembre septiembre settembre setembro сентября вересня września eylül",
    "october oktober octobre octubre ottobre outubro октября жовтня października ekim",
    "november novembre noviembre novembro ноября листопада listopada kasım",
    "december dezember décembre diciembre dicembre dezembro desember декабря грудня grudnia aralık",
)
_SHORTEST = 3


def _by_start() -> dict[str, int]:
    """Each name and each start of one, unless two months begin so, as with "jui"."""
    months: dict[str, set[int]] = {}
    for month, names in enumerate(_NAMES, 1):
        for name in words(names):
            for length in range(_SHORTEST, len(name) + 1):
                months.setdefault(name[:length], set()).add(month)
    return {start: min(found) for start, found in months.items() if len(found) == 1}


_MONTHS = _by_start()


def read_month(word: str) -> int:
    """The number of the month that a word names or abbreviates, or else 0.

    >>> read_month("Sept."), read_month("März"), read_month("market")
    (9, 3, 0)
    """
    return _MONTHS.get("".join(words(word)), 0)
