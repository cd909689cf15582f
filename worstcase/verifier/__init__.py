"""The paper's formulas, and users' conjectures, against exact values. See docs/reference/verifier.md."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
