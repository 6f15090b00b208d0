"""The user's own SQL, and the rows that it gives."""

from waybase.store.user_sql.rows import Rows
from waybase.store.user_sql.session import UserSession

__all__ = ["Rows", "UserSession"]
