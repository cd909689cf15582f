"""Small tools that every layer but the checker uses: the clock, files, numbers, tables, plots and kernels."""
