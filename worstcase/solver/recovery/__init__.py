"""Searches for the values of s at which a code recovers the gradient, or nearly does.

There the general search has no incumbent to prune with. docs/theory/recovery.md derives the rules.
"""
