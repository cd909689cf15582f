"""The compiled steps of the band search. docs/theory/products.md proves each rule."""
