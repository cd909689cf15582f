"""Writes the proofs of optimality that `worstcase.proofs` checks. See docs/reference/proofs.md."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
