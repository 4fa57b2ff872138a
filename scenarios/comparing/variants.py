"""Variants of a scenario: making, naming and editing them.

Each is kept as its differences from the workspace's scenario, so that a link stays short and a
change to a shared setting reaches all.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count

from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.schema import limits, links
from scenarios.schema.differences import carried_over, changes_between
from scenarios.schema.editing import Draft, changed, changed_draft, to_draft
from scenarios.schema.scenario import PLACED, Scenario
from scenarios.schema.traffic import scaled_traffic
from scenarios.schema.workspace import LABEL_CHARACTERS, Variant, View, Workspace

UNTITLED = Scenario.model_fields["name"].default


def scenario_of(base: Scenario, variant: Variant) -> Scenario:
    needs_closure = any(path.startswith("closure.") for path in variant.changes)
    try:
        if needs_closure and not base.closure:
            raise InputError("This comparison needs a closure. Add one in the sidebar.")
        scenario = changed(base, scaled_traffic(to_draft(base), variant.traffic_share))
        scenario = changed(scenario, variant.changes)
        if variant.start_hour is None:
            return scenario
        return PlannedJob(scenario).window(60 * variant.start_hour)
    except InputError as error:
        raise InputError(f"{variant.label}: {error}") from None


def named_scenarios(workspace: Workspace) -> dict[str, Scenario]:
    named: dict[str, Scenario] = {}
    for variant in workspace.variants:
        named[free_name(variant.label, named)] = scenario_of(workspace.scenario, variant)
    return named


def workspace_of(named: Mapping[str, Scenario]) -> Workspace:
    workspace = Workspace(scenario=next(iter(named.values())))
    for name, scenario in named.items():
        workspace = added(workspace, name, scenario)
    return workspace


def alone(name: str, scenario: Scenario, view: View | None = None) -> Workspace:
    """One variant as a scenario of its own."""
    return Workspace(scenario=scenario.model_copy(update={"name": name}), view=view or View())


def free_name(wanted: str, taken: Collection[str]) -> str:
    """The name, with a number if another variant has it."""
    wanted = " ".join(wanted.split()) or "Variant"
    endings = (f" {number}" * (number > 1) for number in count(1))
    names = (wanted[: LABEL_CHARACTERS - len(ending)] + ending for ending in endings)
    return next(name for name in names if name not in taken)


def added(workspace: Workspace, name: str, scenario: Scenario) -> Workspace:
    if len(workspace.variants) >= limits.VARIANTS:
        raise InputError(f"A comparison holds at most {limits.VARIANTS} variants.")
    label = free_name(name, [variant.label for variant in workspace.variants])
    new = _variant(label, scenario, workspace.scenario)
    return workspace.model_copy(update={"variants": (*workspace.variants, new)})


def with_link(workspace: Workspace, link: str) -> Workspace:
    """With the variants of a colleague's comparison, or else with their scenario."""
    theirs, page = links.from_link(link)
    named = named_scenarios(theirs) if page == "compare" else {}
    own_name = theirs.scenario.name not in (workspace.scenario.name, UNTITLED)
    named = named or {theirs.scenario.name if own_name else "From a link": theirs.scenario}
    for name, scenario in named.items():
        workspace = added(workspace, name, scenario)
    if len(links.to_token(workspace)) > limits.LINK_CHARACTERS:
        raise InputError(
            "Together these have too much traffic data for one link. Save each as a scenario file,"
            " and give the files to `laneflow compare`."
        )
    return workspace


def duplicated(workspace: Workspace, number: int) -> Workspace:
    """With a copy at the end, which is then the one being edited."""
    original = workspace.variants[number]
    scenario = scenario_of(workspace.scenario, original)
    return editing(added(workspace, original.label, scenario), len(workspace.variants))


def renamed(workspace: Workspace, number: int, name: str) -> Workspace:
    variants = list(workspace.variants)
    others = [variant.label for n, variant in enumerate(variants) if n != number]
    variants[number] = variants[number].model_copy(update={"label": free_name(name, others)})
    return workspace.model_copy(update={"variants": tuple(variants)})


def removed(workspace: Workspace, number: int) -> Workspace:
    """Edits then go to all, and the scenario is one of those that are left."""
    variants = workspace.variants[:number] + workspace.variants[number + 1 :]
    rest = workspace.model_copy(update={"variants": variants, "editing": None})
    if variants and not any(map(_is_the_scenario, variants)):
        with suppress(InputError):
            rest = editing(editing(rest, 0), None)
    return rest


def editing(workspace: Workspace, number: int | None) -> Workspace:
    """From now on, edits go to this variant alone, or with None to all."""
    if number is None:
        return workspace.model_copy(update={"editing": None})
    own = scenario_of(workspace.scenario, workspace.variants[number])
    return edited(workspace.model_copy(update={"editing": number}), own)


def edited(workspace: Workspace, scenario: Scenario) -> Workspace:
    """With this scenario in the place of its own."""
    base, variants = workspace.scenario, list(workspace.variants)
    for number, variant in enumerate(variants):
        # One that no longer fits the scenario stays as it is, and the page says what is wrong.
        with suppress(InputError):
            if number == workspace.editing:
                variants[number] = Variant(label=variant.label)
            elif workspace.editing is None:
                variants[number] = _sharing(variant, to_draft(base), to_draft(scenario))
            else:
                variants[number] = _variant(variant.label, scenario_of(base, variant), scenario)
    return workspace.model_copy(update={"scenario": scenario, "variants": tuple(variants)})


def _variant(label: str, scenario: Scenario, base: Scenario) -> Variant:
    return Variant(label=label, changes=changes_between(to_draft(base), to_draft(scenario)))


def _is_the_scenario(variant: Variant) -> bool:
    return variant == Variant(label=variant.label)


def _sharing(variant: Variant, before: Draft, after: Draft) -> Variant:
    """Changes by path fit the edited scenario as they are, unless a list has another length."""
    changes = variant.changes
    for table in PLACED:
        own = {path: value for path, value in changes.items() if path.split(".")[0] == table}
        if table in own or (own and len(before[table]) != len(after[table]) and after[table]):
            items = carried_over(before[table], after[table], changed_draft(before, own)[table])
            changes = {path: value for path, value in changes.items() if path not in own}
            changes |= changes_between({table: after[table]}, {table: items})
    return variant.model_copy(update={"changes": changes})
