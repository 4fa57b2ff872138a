"""The lane policies, as data. docs/model.md says where each number comes from."""

from engine.inputs import Policy, Rules, Urge

_SPARMANN_JAM_VEH_KM = 160


def _sparmann(beta_per_min: float) -> Urge:
    """β ρ (ρmax − ρ'), written as the general rate."""
    return Urge(crowding_km_h=beta_per_min * 60 * _SPARMANN_JAM_VEH_KM, gap_exponent=1)


_PAPER = Rules(_sparmann(0.176e-3), _sparmann(0.056e-3), 110, 110, 12, 12)
_AMERICAN = Rules(Urge(0.6, 8, 0, 6), Urge(0.3, 16, 0, 6), 108, 116, 9, 9)
_KEEP_RIGHT = Rules(Urge(0.9, 3, 0, 6), Urge(0, 60, 0, 8), 110, 135, 18, 15, False)
_KEEP_RIGHT_LAPSED = _KEEP_RIGHT._replace(
    to_fast=Urge(0.45, 20, 0, 6), to_slow=Urge(0.45, 20, 0, 6), pass_on_slow_side=True
)
_STAY = Rules(Urge(), Urge(), 112, 112, 9, 9)

POLICIES = {
    "paper": Policy(_PAPER, _PAPER, takes_turns=False),
    "american": Policy(_AMERICAN, _AMERICAN),
    "autobahn": Policy(_KEEP_RIGHT, _KEEP_RIGHT_LAPSED, switch_veh_km=35, follows_limit=False),
    "mixed": Policy(_KEEP_RIGHT, _AMERICAN, switch_veh_km=20, follows_limit=False),
    "stay-in-lane": Policy(_STAY, _STAY),
}
