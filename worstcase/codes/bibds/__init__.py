"""BIBD codes: 0/1 matrices with one load, one overlap and one redundancy.

Such a code is the dual of a block design. Workers are the design's points and pieces are its blocks, so a
2-(v, size, λ) design with b blocks, each point in l of them, is the code (n, k, l, λ) = (v, b, l, λ).
All modules but `named` speak of designs, and return `Entries` with a row for each block.
"""
