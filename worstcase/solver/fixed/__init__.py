"""The worst case of a fixed decoder: a binary quadratic programme. docs/theory/measures.md derives it."""
