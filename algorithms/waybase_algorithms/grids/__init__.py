"""Methods that work only on maps."""
