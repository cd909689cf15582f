"""What the solver returns, and how it is shown and saved."""
