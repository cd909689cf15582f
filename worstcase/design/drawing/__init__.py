"""Drawing matrices from a design, and estimating their expected error."""
