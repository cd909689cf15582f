"""Deciding whether a Soft BIBD exists, with a distribution or a Farkas vector to show for it."""
