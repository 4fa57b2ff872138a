"""The full model: each lane's speed follows its own equation, before the lanes are coupled.

Speeds live on the faces, and are carried in the momentum-conserving form of Stelling and
Duinmeijer (2003), which gives shocks their right speed and copes with empty lanes and walls.
"""

from engine.jit import HALF, ONE, ZERO, kernel
from engine.kernels.arrays import Field, Physics, extent


@kernel
def accelerate(
    sound_squared: Field, speed: Field, density: Field, flux: Field, step_per_km: float
) -> None:
    """∂V/∂t = −V ∂V/∂r − (1/ρ) ∂P/∂r. The new speeds replace `sound_squared`."""
    lanes, cells = extent(density)
    for lane in range(lanes):
        for behind in range(cells):
            j = behind + 1
            per_vehicle = step_per_km / (HALF * (density[lane, j] + density[lane, j + 1]))
            renewed = min(HALF * (flux[lane, behind] + flux[lane, j]) * per_vehicle, ONE)
            pressure_rise = sound_squared[lane, j] * (density[lane, j + 1] - density[lane, j])
            sound_squared[lane, j] = (
                speed[lane, j]
                + renewed * (speed[lane, behind] - speed[lane, j])
                - pressure_rise * per_vehicle
            )


@kernel
def relax(
    speed: Field,
    accelerated: Field,
    equilibrium: Field,
    density: Field,
    godunov: Field,
    inertia: Field,
    step_h: float,
    physics: Physics,
) -> None:
    """∂V/∂t = (Vₑ − V)/τ, implicitly. Without inertia, traffic moves at the Godunov flux."""
    lanes, cells = extent(density)
    adapted = step_h / (step_h + physics.relaxation_h)
    for lane in range(lanes):
        for j in range(cells):
            target = HALF * (equilibrium[lane, j] + equilibrium[lane, j + 1])
            relaxed = accelerated[lane, j] + adapted * (target - accelerated[lane, j])
            at_once = godunov[lane, j] / density[lane, j]
            chosen = relaxed if inertia[j] > ZERO else at_once
            speed[lane, j] = min(max(chosen, ZERO), physics.top_speed)
