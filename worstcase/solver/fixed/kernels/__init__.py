"""The kernel of the search against a fixed decoder."""
