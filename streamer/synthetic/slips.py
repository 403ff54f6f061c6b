"""What happens to any value on its way into a database: gaps, typos, lost accents and case."""

from random import Random

from anyascii import anyascii

_KEYBOARD = ("qwertyuiop", "asdfghjkl", "zxcvbnm", "1234567890")
_BESIDE = {
    key: row[max(place - 1, 0) : place] + row[place + 1 : place + 2]
    for row in _KEYBOARD
    for place, key in enumerate(row)
}
_GAP_RATES = {"email": 0.15, "phone": 0.12, "website": 0.2, "dob": 0.06}
_USUAL_GAP_RATE = 0.03
_TYPO_RATE = 0.04
# Chosen from a list, not typed.
_NEVER_MISTYPED = {"gender", "state", "category", "date"}
_FIXED_FROM = {"email": "@", "website": ".example"}


def spoil(fields: dict[str, str], random: Random, noise: float) -> None:
    for column, value in fields.items():
        chance = random.random()
        if chance < _GAP_RATES.get(column, _USUAL_GAP_RATE) * noise:
            fields[column] = ""
        elif value and chance > 1 - _TYPO_RATE * noise and column not in _NEVER_MISTYPED:
            fields[column] = _mistyped(column, value, random)
    if random.random() < 0.05 * noise:
        fields.update((column, anyascii(value).upper()) for column, value in fields.items())


def _mistyped(column: str, value: str, random: Random) -> str:
    # Domains and area codes stay as they are: a slip there could name a real one.
    start = value.index("9") + 2 if column == "phone" else 0
    end = value.index(_FIXED_FROM[column]) if column in _FIXED_FROM else len(value)
    at = random.randrange(start, end)
    before, key, after = value[:at], value[at], value[at + 1 :]
    if not key.isalnum():
        return value
    slip = random.randrange(2 if key.isdigit() else 4)
    if slip == 0 and after[:1].isalnum():
        return before + after[0] + key + after[1:]
    if slip < 2:
        return before + random.choice(_BESIDE.get(key.lower(), "e")) + after
    return before + after if slip == 2 else before + key + key + after
