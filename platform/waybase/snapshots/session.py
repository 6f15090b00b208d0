"""What every operation on a database needs."""

import threading
import weakref

from waybase.embedded.home import home_folder
from waybase.snapshots.cache import Cache
from waybase.snapshots.snapshot import Tracker
from waybase.store.connection import Store
from waybase_algorithms.parallel import Progress


class Context:
    def __init__(self, store: Store, progress: Progress) -> None:
        self.store, self.progress = store, progress
        self._cache = Cache(home_folder() / "cache")
        self._trackers: weakref.WeakValueDictionary[str, Tracker] = weakref.WeakValueDictionary()
        self._latest: Tracker | None = None  # kept alive, so that `db.graph(name).route(...)` in a loop stays warm
        self._lock = threading.Lock()

    def tracker(self, name: str) -> Tracker:
        """All handles on a graph share one."""
        with self._lock:
            self._latest = self._trackers.setdefault(name, Tracker(self.store, self._cache, name))
            return self._latest
