"""Rational arithmetic on a Gram matrix: errors, decoders, ranks and fingerprints."""
