"""JSON documents, with faults reported by line."""

import json
import re
from typing import Any

from waybase_loaders.files.text import TextFile


def is_json(file: TextFile) -> bool:
    return re.match(r"\s*[{\[]", file.text) is not None


def read_json(file: TextFile) -> Any:
    text = file.text
    try:
        return json.loads(text)
    except json.JSONDecodeError as fault:
        file.require_known_encoding()  # in Shift JIS, half of a letter can look like a backslash
        message = f"the JSON is truncated or malformed at column {fault.colno}: {fault.msg}."
        raise file.error(fault.lineno, message) from None
    except (RecursionError, ValueError):
        raise file.error(None, "the JSON is nested too deeply, or holds a number with thousands of digits.") from None
