"""What people do instead of a search, for comparison: brute force, greedy choice and random sets."""
