"""The numbers that are drawn beside a worst case: the error of a given set, and the mean error."""
