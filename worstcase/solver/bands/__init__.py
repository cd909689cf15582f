"""The staircase-band search, for products of two BIBD codes. See docs/theory/products.md."""

from worstcase.solver.bands.engine import BandEngine, from_factors, recognise
from worstcase.solver.bands.structure import Product, find_product, product_of

__all__ = ["BandEngine", "Product", "find_product", "from_factors", "product_of", "recognise"]
