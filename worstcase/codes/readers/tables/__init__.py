"""From rows of cells to a matrix: what a table says about itself, and the weighing of what it leaves open."""
