"""What a caller asks for, read and checked: the stragglers, the decoding, and when to stop."""
