"""Most ways and nodes differ only in tags that no rule reads, such as their names, so they can share one result."""

import functools
from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

from waybase_loaders.formats.osm.profiles.profile import Tags

Result = TypeVar("Result")
_MAX_RESULTS = 1 << 16


def keywords(tags: Iterable[tuple[str, str]]) -> Tags:
    """Tags as the rules read them: with values in lower case and without padding."""
    return {key: value.strip().lower() for key, value in tags}


def memoised(rule: Callable[[Tags], Result], subjects: Collection[str]) -> Callable[[Tags], Result]:
    """The rule, applied to only the tags whose key, or its part before a colon, is among `subjects`."""
    is_read = functools.cache(lambda key: key in subjects or key.partition(":")[0] in subjects)
    apply = functools.lru_cache(_MAX_RESULTS)(lambda tags: rule(keywords(tags)))
    return lambda tags: apply(tuple([tag for tag in tags.items() if is_read(tag[0])]))
