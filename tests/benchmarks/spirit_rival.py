"""A Heisenberg scenario in Spirit: dipoles, or exchange and Dzyaloshinskii–Moriya bonds."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np

from mfcore.model import Model, State

#: Spirit's dipolar energy of two Bohr magnetons an Å apart, and its Bohr magneton, in meV and T.
_DIPOLAR, _MAGNETON = 0.0536815, 0.057883817555
MINIMISERS = ("LBFGS_OSO", "LBFGS_Atlas", "VP_OSO", "VP")


def _three(values, fill=0):
    return " ".join(map(str, [*values, fill, fill][:3]))


def _input(model):
    """Spirit's input file, and its energies over ours."""
    keys, dipolar = model.scenario, model.scenario.coupling == "dipolar"
    cell = np.eye(3)
    cell[: len(keys.shape)] = model.sites.vectors()
    pairs = []
    for _, _, offset, matrix in [] if dipolar else keys.bonds:
        matrix = keys.strength * (np.array(matrix) if np.ndim(matrix) else matrix * np.eye(3))
        twist = ((matrix - matrix.T) / 2)[[1, 2, 0], [2, 0, 1]]
        size = np.linalg.norm(twist)
        pairs.append(f"0 0 {_three(offset)} {matrix[0, 0]} {size} {_three(twist / (size or 1))}")
    lines = [
        "log_to_console 0\nlog_to_file 0\nllg_output_any 0\nmu_s 1",
        "bravais_vectors",
        *map(_three, cell),
        f"n_basis_cells {_three(keys.shape, 1)}",
        "hamiltonian heisenberg_pairs",
        f"boundary_conditions {_three(map(int, model.sites.periodic))}",
        f"external_field_magnitude {np.linalg.norm(model.field[:, 0]) / _MAGNETON}",
        f"external_field_normal {_three(model.preferred_axis)}",
        f"anisotropy_magnitude {keys.anisotropy}",
        f"anisotropy_normal {_three(np.ravel(keys.easy_axis or [1, 0, 0]))}",
        f"ddi_method {'fft' if dipolar else 'none'}\nddi_n_periodic_images 0 0 0",
        f"n_interaction_pairs {len(pairs)}\ni j da db dc Jij Dij Dijx Dijy Dijz",
        *pairs,
    ]
    return "\n".join(lines) + "\n", _DIPOLAR if dipolar else 1.0


class Spirit:
    """It raises ImportError or OSError if Spirit is not installed. Spins are (3, sites)."""

    def __init__(self, scenario):
        from spirit import state

        self.model = model = Model.of(scenario)
        text, self._unit = _input(model)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            Path("input.cfg").write_text(text)
            self._handle = state.setup("input.cfg", quiet=True)
        self._spins = self._directions().reshape(*model.scenario.shape[::-1], 3)
        trial = self.random(0)
        self._place(trial)
        size = model.sites.count * model.coupling.row_sum
        assert abs(self.update() - self.energy(trial)) < 1e-7 * size, "not the same model"

    def _directions(self):
        from spirit import system

        return system.get_spin_directions(self._handle)

    def _place(self, spins):
        self._spins[:] = spins.reshape(3, *self.model.scenario.shape).T

    def random(self, seed):
        return self.model.spin.random(np.random.default_rng(seed), (self.model.sites.count,))

    def update(self):
        """Spirit's update of its field and energy. It returns the energy, in our unit."""
        from spirit import system

        system.update_data(self._handle)
        return system.get_energy(self._handle) / self._unit

    def energy(self, spins):
        """Of unit spins in these directions, in double precision."""
        spins = spins / np.linalg.norm(spins, axis=0)
        return State(self.model, spins).energy - self.model.spin.bias(spins).sum() / self.model.beta

    def minimise(self, minimiser, seed, torque, most_steps):
        """The spins at which a descent from random ones ends, and whether it came to rest."""
        from spirit import parameters, simulation

        self._place(self.random(seed))
        parameters.llg.set_output_general(self._handle, False, False, False)
        parameters.llg.set_direct_minimization(self._handle, True)
        parameters.llg.set_convergence(self._handle, torque * self._unit)
        solver = getattr(simulation, f"SOLVER_{minimiser}")
        run = simulation.start(self._handle, simulation.METHOD_LLG, solver, most_steps, most_steps)
        return self._spins.T.reshape(3, -1).copy(), run.total_iterations < most_steps
