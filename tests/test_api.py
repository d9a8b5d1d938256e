"""The public interface, pinned: a program written against it must keep working."""

import inspect

import cpsat_ref
import jsppm

SOLVING = "fewest_services time_limit workers seed iterations start_from progress"
PARAMETERS = {
    "Calendar": "start * unit shifts holidays time",
    "Crew": "name size * breaks shifts holidays",
    "Level": "* every duration cost name",
    "Running": "job step left * by",
    "Person": "name crews * breaks shifts holidays",
    "Tool": "name count",
    "Pin": "machine start",
    "Inspection": "name * due duration every early cost crew",
    "Changeover": "before after time",
    "Fault": "sentence rule job operation machine time",
    "Interrupted": "plan",
    "Job": "name operations * release due weight family after info deadline",
    "Machine": "name maintenance * changeovers downtime breaks shifts holidays unattended "
    "setup_crew run_crew family running queue setup_left "
    "machines_per_person unlimited capacity inspections",
    "Maintenance": "* duration interval mtbf shape scale threshold cost age repair "
    "crew count levels period last",
    "Operation": "machine processing setup * options wait family name after done "
    "release pin max_wait setup_crew run_crew tools size lots",
    "Option": "machine processing setup",
    "Plan": "* shop method setups objective makespan tardiness lower_bound status "
    "maintenance_cost seed seconds operations maintenance late_jobs moved missed memory",
    "PlannedOperation": "job step machine setup_start start end * setup_end name setup_by run_by",
    "Progress": "phase best lower_bound seconds seconds_left",
    "Repair": "duration cost",
    "Service": "machine start end * level by inspection",
    "Shift": "days start end * dates",
    "Shop": "machines jobs * name calendar crews now objective given people tools",
    "Bottleneck": "kind name share time jobs",
    "Cause": "cause time machine crew jobs person tool inspection",
    "Explanation": "job end late causes ranking suggestions",
    "Offer": "job end",
    "Quote": "jobs plan",
    "Suggestion": "kind text machine crew gain end tardiness delayed person tool",
    "explain": "shop plan job * suggestions options",
    "just_in_time": "shop plan margin",
    "quote": "shop plan jobs * now options",
    "replan": "shop plan * now down freeze keep move_cost just_in_time right_shift "
    "objective options",
    "Fit": "* name failures censored mtbf mtbf_range shape shape_range scale scale_range verdict "
    "threshold interval cheapest_interval shape_capped unit by_the_clock",
    "Simulation": "* runs failures failures_error expected_failures cost cost_error makespan "
    "tardiness late_jobs jobs makespans",
    "Choice": "* threshold intervals plan simulation dominated recommended",
    "fit": "log * threshold service_cost repair_cost "
    "columns sheet encoding decimal date_order unit",
    "simulate": "shop plan * runs seed",
    "tradeoff": "shop * thresholds runs seed options",
    "bench": "shops * methods seeds executor results best_known on_row progress exact options",
    "collect_warnings": "",
    "check": "shop plan",
    "graph": "shop plan",
    "load_plan": "path",
    "load_shop": "source * machines columns sheet encoding decimal date_order unit "
    "start shifts holidays choices progress now plan",
    "propose_mapping": "source * choices",
    "Proposal": "* choices tables candidates example warnings error",
    "save_plan": "shop plan path",
    "save_shop": "shop path",
    "solve": f"shop * method setups objective maintenance {SOLVING} exact keep move_cost "
    "should_stop down freeze just_in_time",
}


def parameters(function):
    found = list(inspect.signature(function).parameters.values())
    names = [parameter.name for parameter in found]
    keywords = [p.kind == p.KEYWORD_ONLY for p in found]
    if any(keywords):
        names.insert(keywords.index(True), "*")
    return " ".join(names)


def test_the_public_names_and_their_parameters():
    assert set(jsppm.__all__) == {*PARAMETERS, "InputError", "InputWarning"}
    assert {name: parameters(getattr(jsppm, name)) for name in PARAMETERS} == PARAMETERS
    assert cpsat_ref.__all__ == ["solve"]
    assert parameters(cpsat_ref.solve) == f"shop * setups objective {SOLVING} should_stop"


def test_the_library_prints_nothing(capfd):
    plan = jsppm.solve(jsppm.load_shop("ft06"), iterations=100)
    assert (plan.method, capfd.readouterr()) == ("search", ("", ""))
