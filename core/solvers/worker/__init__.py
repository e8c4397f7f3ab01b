"""A program of its own, started by `child`. It imports nothing from the rest of the plugin."""
