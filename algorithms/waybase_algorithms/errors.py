"""The errors and warnings that users see. Each message says what is wrong, where, and what to do."""

import inspect
import warnings

_OUR_PACKAGES = ("waybase", "waybase_algorithms", "waybase_loaders")


class WaybaseError(Exception):
    """The base of every error that Waybase raises on purpose."""


class InputError(WaybaseError):
    """A file, a name, a node or an option is wrong. Nothing was changed."""


class NotApplicable(WaybaseError):
    """The method cannot be exact as it is combined, or does not fit this graph."""


class MissingIndex(WaybaseError):
    """The method needs an index that has not been built."""


class StaleIndex(WaybaseError):
    """The index was built from an earlier revision of the graph."""


class WaybaseWarning(UserWarning):
    """The call went ahead, but its input looks as if it meant something else, or something was left out."""


def warn(message: str, category: type[WaybaseWarning] = WaybaseWarning) -> None:
    """Issue a warning, and attribute it to the line of the user's program that called Waybase."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
