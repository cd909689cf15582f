"""Soft BIBD design: exact row distributions, proofs that none exists, and matrices made from them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
