"""The comparison of epochs: each one checked, then what moved, in words, tables and a page."""
