"""The text formats. Each finds the tables in a text, and leaves their meaning to `tables`."""
