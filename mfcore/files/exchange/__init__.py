"""Whole scenarios from the exchange files of other programs. See docs/reference/files.md."""
