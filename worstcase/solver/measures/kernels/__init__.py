"""The kernel that values many straggler sets in floating point."""
