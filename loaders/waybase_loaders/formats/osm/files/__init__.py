"""The forms in which OpenStreetMap data is saved, and the objects that they hold."""
