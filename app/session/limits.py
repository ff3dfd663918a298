"""What one visitor may ask of a shared server. No link, file or control raises these."""

from mfcore import Scenario
from mfcore.couplings import COUPLINGS
from mfcore.numerics.checks import refusal
from mfcore.spins import spin_space

SITES = 300_000
#: sites × components
VALUES = 1_200_000
#: Each step of a frame is a quadrature at every site.
FRAME_SITES = 10_000
#: Own positions with a long-range coupling need a dense matrix.
DENSE_SITES = 2_000
SAMPLES = 100_000
#: sites × components × samples in one MCMC sweep
MCMC_WORK = 50_000_000
WALK_STEPS = 200_000
SWEEP_POINTS = 101
#: points × sites of a sweep, and draws × sites of an ensemble
STUDY_WORK = 5_000_000
DRAWS = 5_000
MONTE_CARLO_SWEEPS = 100_000
UPLOAD_BYTES = 10_000_000
LINK_CHARACTERS = 4_000
#: A link that a program wrote may be longer than the page's own.
ADDRESS_CHARACTERS = 60_000


def check(scenario: Scenario) -> Scenario:
    """The scenario, if the page takes it."""
    spin = spin_space(scenario.spin, scenario.dim, scenario.states)
    most = min(SITES if spin.arrow else FRAME_SITES, VALUES // spin.components)
    own = scenario.positions is not None
    if own and COUPLINGS[scenario.coupling].long_range:
        most = min(most, DENSE_SITES)
    if scenario.sites > most:
        name = "positions" if own else "shape"
        allowed = f"within the page's limit of {most:,} sites for this model (Python takes more)"
        raise refusal(name, getattr(scenario, name), allowed)
    if scenario.samples > SAMPLES:
        raise refusal("samples", scenario.samples, f"within the page's limit of {SAMPLES:,}")
    return scenario
