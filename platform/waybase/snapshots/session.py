"""What every operation on a database needs."""

import threading
import weakref

from waybase.embedded.home import home_folder
from waybase.snapshots.cache import Cache
from waybase.snapshots.snapshot import SnapshotTracker
from waybase.store.connection import Store
from waybase_algorithms.parallel import Progress


class Session:
    def __init__(self, store: Store, progress: Progress) -> None:
        self.store, self.progress = store, progress
        self._cache = Cache(home_folder() / "cache")
        self._trackers: weakref.WeakValueDictionary[str, SnapshotTracker] = weakref.WeakValueDictionary()
        self._latest: SnapshotTracker | None = (
            None  # kept alive, so that `db.graph(name).route(...)` in a loop stays warm
        )
        self._lock = threading.Lock()

    def tracker(self, name: str) -> SnapshotTracker:
        """All handles on a graph share one."""
        with self._lock:
            self._latest = self._trackers.setdefault(name, SnapshotTracker(self.store, self._cache, name))
            return self._latest
