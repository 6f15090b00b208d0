"""The folder that holds the embedded server and the cache."""

import os
from pathlib import Path

import platformdirs

from waybase_algorithms.errors import WaybaseError

ROOT_HOME = Path("/var/lib/waybase")  # the server's unprivileged account cannot enter root's own home folder


def home_folder() -> Path:
    if chosen := os.environ.get("WAYBASE_HOME"):
        return Path(chosen).expanduser().resolve()
    return ROOT_HOME if os.geteuid() == 0 else platformdirs.user_data_path("waybase")


def make_folder(folder: Path) -> None:
    """Create what is missing of a path. As root, the server's account may pass through it but not list it."""
    try:
        for missing in reversed([part for part in (folder, *folder.parents) if not part.is_dir()]):
            missing.mkdir(mode=0o700, exist_ok=True)
            if os.geteuid() == 0:
                missing.chmod(0o711)
    except OSError as error:
        raise WaybaseError(f"Cannot create {folder}: {error.strerror}. Set WAYBASE_HOME to another folder.") from None
