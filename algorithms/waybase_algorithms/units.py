"""The units of time and length that costs, lengths and budgets may have."""

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "m": "metre metres meter meters",
    "km": "kms kilometre kilometres kilometer kilometers",
    "ft": "foot feet",
    "mi": "mile miles",
}
UNITS = tuple(_SPELLINGS)
UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
