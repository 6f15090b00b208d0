"""The account that runs the embedded server. PostgreSQL refuses to run as root."""

import os
import pwd
import subprocess
from dataclasses import dataclass
from pathlib import Path

from waybase_algorithms.errors import WaybaseError

UNPRIVILEGED = ("waybase", "postgres", "daemon", "nobody")  # the fewer other programs share it, the better


@dataclass(frozen=True)
class Account:
    name: str
    user: int
    group: int

    @classmethod
    def for_folder(cls, folder: Path) -> "Account":
        """The current user; for root, whoever owns the folder, or else the first unprivileged account that exists."""
        if os.geteuid() != 0:
            return cls("this user", os.geteuid(), os.getegid())
        if folder.exists() and (owner := folder.stat()).st_uid != 0:
            return cls(f"user {owner.st_uid}", owner.st_uid, owner.st_gid)
        for name in UNPRIVILEGED:
            try:
                entry = pwd.getpwnam(name)
            except KeyError:
                continue
            return cls(f"the account {name}", entry.pw_uid, entry.pw_gid)
        raise WaybaseError("PostgreSQL cannot run as root. Create an account for it: useradd --system waybase")

    @property
    def borrowed(self) -> bool:
        return self.user != os.geteuid()

    def run(self, *command: str | Path, **environment: str) -> subprocess.CompletedProcess[str]:
        """Run a program with none of the caller's PG* settings, and apart from its terminal."""
        return subprocess.run(
            command,
            env={"PATH": os.defpath, "LC_ALL": "C", **environment},
            cwd="/",
            user=self.user if self.borrowed else None,
            group=self.group if self.borrowed else None,
            extra_groups=[] if self.borrowed else None,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        )

    def check_reaches(self, folder: Path) -> None:
        """Say which folder keeps the account out. Loosening it is for its owner to decide."""
        if self.borrowed and self.run("test", "-x", folder).returncode:
            closed = next(
                part for part in (*reversed(folder.parents), folder) if self.run("test", "-x", part).returncode
            )
            raise WaybaseError(
                f"PostgreSQL cannot run as root, and {self.name} may not enter {closed}. Set WAYBASE_HOME to a folder "
                "that it can reach, such as /var/lib/waybase, or run Waybase as an ordinary user."
            )

    def claim(self, folder: Path) -> None:
        """Make sure of a folder that only this account can enter."""
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if folder.is_symlink() or found.st_mode & 0o077 or found.st_uid not in (self.user, os.geteuid()):
            raise WaybaseError(
                f"{folder} must be a folder of mode 0700 that belongs to {self.name}. Correct that, or remove it."
            )
        if found.st_uid != self.user:
            os.chown(folder, self.user, self.group, follow_symlinks=False)
