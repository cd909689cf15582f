"""Finding one 0/1 matrix that comes as near to the targets as possible."""
