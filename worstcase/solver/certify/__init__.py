"""Writes proofs of optimality. docs/proofs.md specifies them, and `worstcase.proofs` checks them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
