"""What people do instead of a search: brute force, greedy choice, random sets and bounds."""
