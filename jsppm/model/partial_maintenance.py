"""Maintenance given in parts, by a row of a table or by flags, and laid over what a shop has."""

from dataclasses import dataclass, fields, replace
from typing import Any

from jsppm.model.errors import InputError, at
from jsppm.model.maintenance import Level, Maintenance, Repair
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

EVERY_MACHINE = "*"  # as a name in a file of machines


@dataclass(frozen=True, kw_only=True)
class Policy:
    """None leaves a value as it is."""

    interval: Number | None = None
    mtbf: Number | None = None
    shape: Number | None = None
    scale: Number | None = None
    threshold: Number | None = None
    duration: Number | None = None
    cost: Number | None = None
    age: Number | None = None
    repair_duration: Number | None = None
    repair_cost: Number | None = None
    crew: str | None = None
    count: int | None = None
    levels: tuple[Level, ...] | None = None
    period: Number | None = None
    last: Number | None = None

    @classmethod
    def of(cls, rule: Maintenance | None) -> "Policy":
        if rule is None:
            return cls()
        values = {field.name: getattr(rule, field.name, None) for field in fields(cls)}
        if rule.repair:
            values |= {"repair_duration": rule.repair.duration, "repair_cost": rule.repair.cost}
        return cls(**values)

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def over(self, base: "Policy") -> "Policy":
        """This policy, with the rest from `base`. A new law or interval displaces the old."""
        given, displaced = self.given, set()
        if given.keys() & {"interval", "threshold"}:
            displaced |= {"interval", "threshold"}
        if "mtbf" in given:
            displaced |= {"shape", "scale"}
        if given.keys() & {"shape", "scale"}:
            displaced.add("mtbf")
        return replace(base, **(dict.fromkeys(displaced) | given))

    def maintenance(self) -> Maintenance | None:
        if not (given := self.given):
            return None
        if "duration" not in given:
            raise InputError(
                "the service time is missing. Give a duration, or pass --service-time."
            )
        if self.repair_duration is not None or self.repair_cost is not None:
            given["repair"] = Repair(given.pop("repair_duration", 0), given.pop("repair_cost", 0))
        return Maintenance(**given)


Layer = dict[str, tuple[str, Policy]]  # by machine: the place that gives a policy, and the policy


def with_policies(shop: Shop, *layers: Layer) -> Shop:
    """The shop with the layers laid over its maintenance, one after the other."""
    if not any(layers):
        return shop
    machines, errors = [], dict[str, str]()
    for machine in shop.machines:
        policy, places = Policy.of(machine.maintenance), []
        for place, layer in (layer[machine.name] for layer in layers if machine.name in layer):
            policy = layer.over(policy)
            places += [place] if layer.given else []
        try:
            with at(" with ".join(places)):
                machines.append(replace(machine, maintenance=policy.maintenance()))
        except InputError as error:
            errors.setdefault(str(error), machine.name)
    if errors:
        lines = [f"machine {name!r}: {error}" for error, name in errors.items()]
        raise InputError("\n".join(lines[:12]))
    return replace(shop, machines=machines)
