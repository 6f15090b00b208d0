"""What `grant` has given to each role."""

from sqlalchemy import ARRAY, Table, Text

from waybase.store.tables.base import key, metadata, required

analysts = Table("analysts", metadata, key("role", Text), required("given", ARRAY(Text)))
