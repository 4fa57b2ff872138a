"""What overtaking is worth: equation 36, Vₑ = V₀ − τ (1 − p) ρθ.

Drivers lose speed whenever they catch up with a slower vehicle and cannot pass it at once, which
has the chance 1 − p. The fundamental diagram gives the loss τρθ of those who never can.
"""

from typing import Any

from engine.arrays import TRACE
from engine.compiling import ONE, ZERO, kernel, maximum, minimum
from engine.model.fundamental_diagram import FundamentalDiagram


@kernel
def loss_behind_trucks(lead: Any, truck_density: Any, passing: Any, relaxation_h: float) -> Any:
    """The same law for cars that meet trucks, with the square of their lead for θ.

    That is τ (1 − p) ρ lead², held under the lead itself: no car falls behind a truck.
    """
    held = relaxation_h * (ONE - passing) * truck_density * lead
    return lead * held / (ONE + held)


@kernel
def equilibrium_speed(
    single_file_speed: Any,
    passing: Any,
    truck_loss: Any,
    pcu_density: Any,
    diagram: FundamentalDiagram,
) -> Any:
    """Vₑ, from the diagram's `single_file_speed` and the chance p of `passing`.

    Towards capacity everyone follows someone, so both corrections fade and leave it as it is.
    """
    load = pcu_density / diagram.critical
    freedom = maximum(ONE - load * load, ZERO)
    speed = single_file_speed + freedom * (
        passing * (diagram.desired - single_file_speed) - truck_loss
    )
    return minimum(speed, maximum(diagram.capacity / (pcu_density + TRACE), single_file_speed))
