"""What every operation on a database needs."""

import functools
import weakref
from pathlib import Path
from typing import Any

from waybase.embedded.home import home_folder
from waybase.snapshots.cache import Cache
from waybase.snapshots.snapshot import SnapshotTracker
from waybase.store.connection import Store
from waybase_algorithms.jit.forking import ForkSafeLock
from waybase_algorithms.parallel import Progress, no_progress


class Session:
    def __init__(self, store: Store, progress: Progress) -> None:
        self.store, self.progress = store, progress
        weakref.finalize(self, store.close)
        self._cache_folder = home_folder() / "cache"
        self._trackers: weakref.WeakValueDictionary[str, SnapshotTracker] = weakref.WeakValueDictionary()
        # The latest tracker is kept alive, so that `db.graph(name).route(...)` in a loop stays warm.
        self._latest: SnapshotTracker | None = None
        self._lock = ForkSafeLock()

    def tracker(self, name: str) -> SnapshotTracker:
        """All handles on a graph share one."""
        with self._lock:
            tracker = self._trackers.get(name)
            if tracker is None:
                database = [self.store.address.settings.get(part) for part in ("host", "port", "dbname")]
                cache = Cache(self._cache_folder, f"{database} {name}")
                tracker = self._trackers[name] = SnapshotTracker(self.store, cache, name)
            self._latest = tracker
            return tracker

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds only where the database is, with any password in its URL."""
        embedded = self.store.embedded
        return _reopened, (None, embedded.folder.parent) if embedded else (self.store.address.url, None)


@functools.lru_cache(8)
def _reopened(url: str | None, home: Path | None) -> Session:
    """A process pool unpickles a handle for each task. They share a session, so that the graph stays in memory."""
    return Session(Store(url, home), no_progress)
