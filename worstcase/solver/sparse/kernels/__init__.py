"""Compiled loops of the search for pieces that are cheap to starve."""
