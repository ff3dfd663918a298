"""Whole crystals from CIF and POSCAR, checked and with their symmetry restored."""
