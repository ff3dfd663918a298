"""The largest requests that are accepted. They are checked before anything is allocated."""

SITES = 10_000_000
#: sites × components
VALUES = 30_000_000
#: Rows of the coupling matrix between the user's own positions, which has no FFT.
DENSE_ROWS = 6_000
#: Sites of a cell, shells of exchange, and bonds of a cell.
BASIS, SHELLS, BONDS = 256, 50, 20_000
#: Atoms of a cell whose symmetry is sought, which takes seconds for more, and letters in a name.
ATOMS, ATOM_NAME = 1500, 40
EDGES = 10_000_000
STEPS = 10_000_000
SAMPLES = 1_000_000
SWEEP_POINTS = 100_000
DRAWS = 100_000
FILE_BYTES = 200_000_000
