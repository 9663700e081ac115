"""The search that proves its answer."""
