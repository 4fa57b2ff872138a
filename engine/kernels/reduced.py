"""The reduced model: each lane's speed is Vₑ − (τ/ρ) ∂P/∂r, before the lanes are coupled.

The pressure term is a diffusion with D = τ dP/dρ. Its flux J is explicit while that is
stable. In a packed jam, on a fine grid or under a high floor it is not, and J comes from an
implicit system along the road.
"""

from engine.jit import ONE, TWO, ZERO, kernel, single
from engine.kernels.arrays import TRACE, Curves, Field, Physics, between, extent

_STABLE_ALPHA = single(0.4)
_NO_DENORMALS = single(1e-20)  # J decays along a uniform road, and denormal numbers are slow


@kernel
def level_along_road(sound_squared: Field, first: int, end: int) -> None:
    """The Burgers form drops ∂D/∂r ∂ρ/∂r, which conserves vehicles only where D is uniform."""
    for lane in range(sound_squared.shape[0]):
        total = 0.0
        for j in between(first, end):
            total += sound_squared[lane, j]
        for j in range(sound_squared.shape[1]):
            sound_squared[lane, j] = total / (end - first)


@kernel
def find_mixing(
    mixing: Field,
    sound_squared: Field,
    density: Field,
    godunov: Field,
    curves: Curves,
    inertia: Field,
    relaxation_per_km: float,
    step_per_km: float,
) -> bool:
    """α = D Δt/Δx², lowered where it would drive traffic backwards or beyond capacity.

    Returns whether any α is too large for an explicit step.
    """
    lanes, cells = extent(density)
    too_large = False
    for lane in range(lanes):
        for j in range(cells):
            rise = density[lane, j + 1] - density[lane, j]
            most = min(curves.capacity[lane, j], density[lane, j] * curves.desired[lane, j])
            headroom = godunov[lane, j] if rise > ZERO else max(most - godunov[lane, j], ZERO)
            conductance = sound_squared[lane, j] * relaxation_per_km * inertia[j]
            mixing[lane, j] = step_per_km * min(conductance, headroom / (abs(rise) + TRACE))
            too_large |= mixing[lane, j] > _STABLE_ALPHA
    return too_large


@kernel
def factor_mixing(mixing: Field) -> None:
    """Factor (1 + 2α) J − α (J₋ + J₊). Its off-diagonals are equal, so one factor serves twice."""
    lanes, cells = extent(mixing)
    # Each cell waits for the one before, so two lanes go side by side to fill the wait.
    for one in range(0, lanes, 2):
        other = min(one + 1, lanes - 1)
        factor_one = factor_other = ZERO
        for j in range(cells):
            factor_one = mixing[one, j] / (ONE + mixing[one, j] * (TWO - factor_one))
            factor_other = mixing[other, j] / (ONE + mixing[other, j] * (TWO - factor_other))
            mixing[one, j], mixing[other, j] = factor_one, factor_other


@kernel
def find_diffusive_flux(
    flux: Field, mixing: Field, density: Field, godunov: Field, step_per_km: float
) -> None:
    """J = −D ∂ρ/∂r, of the density as the Godunov flux is about to leave it."""
    lanes, cells = extent(density)
    for lane in range(lanes):
        flux[lane, 0] = ZERO
        for j in range(cells):
            rise = (density[lane, j + 2] - density[lane, j + 1]) / step_per_km
            bend = godunov[lane, j + 2] - TWO * godunov[lane, j + 1] + godunov[lane, j]
            flux[lane, j + 1] = (bend - rise) * mixing[lane, j + 1] + _NO_DENORMALS


@kernel
def make_implicit(flux: Field, factors: Field) -> None:
    """The two sweeps of the factored system."""
    lanes, cells = extent(flux)
    for one in range(0, lanes, 2):
        other = min(one + 1, lanes - 1)
        flux_one = flux_other = ZERO
        for j in range(cells):
            flux_one = flux[one, j] + factors[one, j] * flux_one
            flux_other = flux[other, j] + factors[other, j] * flux_other
            flux[one, j], flux[other, j] = flux_one, flux_other
        flux_one = flux_other = ZERO
        for j in range(cells - 1, -1, -1):
            flux_one = flux[one, j] + factors[one, j] * flux_one
            flux_other = flux[other, j] + factors[other, j] * flux_other
            flux[one, j], flux[other, j] = flux_one, flux_other


@kernel
def find_lone_speeds(
    speed: Field,
    diffusive: Field,
    density: Field,
    godunov: Field,
    capacity: Field,
    physics: Physics,
) -> None:
    lanes, cells = extent(density)
    for lane in range(lanes):
        for j in range(cells):
            flux = min(max(godunov[lane, j] + diffusive[lane, j], ZERO), capacity[lane, j])
            speed[lane, j] = min(flux / density[lane, j], physics.top_speed)
