"""The binary formats. Sizes are checked here before another library sees the file."""
