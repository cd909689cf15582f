"""What follows from where the non-zeros are: starved pieces, graph codes, and codes too large to search."""
