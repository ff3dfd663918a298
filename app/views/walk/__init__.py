"""The walk: the paper's iteration, seen from several sides."""
