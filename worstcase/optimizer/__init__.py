"""The search for a code with a low worst-case error. See docs/reference/design.md."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
