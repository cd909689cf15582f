"""Compiled loops of the design package."""
