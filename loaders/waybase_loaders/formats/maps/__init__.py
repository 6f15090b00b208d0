"""The formats of maps, and of the scenarios that go with them."""
