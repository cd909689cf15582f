"""Branch and bound over the straggler sets of any matrix. See docs/theory/algorithms.md."""
