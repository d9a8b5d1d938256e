"""Predecessors in a table: steps of the same job, or whole jobs."""

import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from jsppm.model.errors import InputError, listed, quoted, suggest, warn
from jsppm.reading.tables.grid import VERBATIM, Cell, Row, Verbatim, text_cell, text_of
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.steps import Step
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.vocabulary import key_of, words

_ROLES = ("after", "after_step", "after_job", "parent")
_NUMBER = re.compile(r"[^\d+-]*-?0*(\d{1,9})(?:\.0+)?", re.ASCII)


class _Meaning(NamedTuple):
    """What a name in a cell may stand for. A `job` with `steps` is another job's step."""

    steps: list[Step]
    job: str | None


def link(table: Table, jobs: dict[str, list[Step]]) -> dict[str, list[str]]:
    """Set what each step follows, and reorder the steps to suit. Gives what each job follows."""
    if not table.columns.keys() & {*_ROLES}:
        return {}
    return _Linker(table, jobs).link()


class _Linker:
    def __init__(self, table: Table, jobs: dict[str, list[Step]]) -> None:
        self._table, self._jobs = table, jobs
        self._spellings = {folded(name): name for name in jobs}
        self._labels = {name: self._labelled(steps) for name, steps in jobs.items()}
        uses = Counter(label for labels in self._labels.values() for label in labels)
        self._owners = {
            k: job for job, labels in self._labels.items() for k in labels if uses[k] == 1
        }
        self._after: defaultdict[str, list[str]] = defaultdict(list)
        self._own: dict[Step, list[Step]] = {}
        self._early: dict[str, None] = {}  # jobs made to wait for more than the table asks

    def _labelled(self, steps: list[Step]) -> dict[str, list[Step]]:
        """What the table calls a step by counts before what another step's name may hold."""
        numbered, named, loose = (defaultdict[str, list[Step]](list) for _ in range(3))
        for place, step in enumerate(steps, 1):
            number, name = (str(self._table.cell(step.rows[0], role)) for role in ("step", "name"))
            (numbered if number else loose)[_label(number or str(place))].append(step)
            if name:
                named[folded(name)].append(step)
                if _label(name) != _label(number or str(place)):
                    loose[_label(name)].append(step)
        return {**loose, **named, **numbered}

    def _steps_called(self, job: str, name: str) -> list[Step]:
        labels = self._labels[job]
        return labels.get(folded(name)) or labels.get(_label(name), [])

    def link(self) -> dict[str, list[str]]:
        table = self._table
        for role in (role for role in _ROLES if role in table.columns):
            found = []
            for job, steps in self._jobs.items():
                for step, row in [(one, row) for one in steps for row in one.rows]:
                    names = table.read(row, role, lambda cell: self._names(cell, job))  # noqa: B023
                    if names == [] and role in ("after", "after_step"):
                        self._own.setdefault(step, [])
                    for name in names or ():
                        if role == "parent" and name == job and not self._steps_called(job, name):
                            continue  # as exports mark an order that goes into no other
                        with table.at(row, role):
                            found.append((job, step, row, self._meanings(name, job, step, role)))
            kinds = {meanings[0].job is None for *_, meanings in found if len(meanings) == 1}
            for job, step, row, meanings in found:
                if meanings[1:] and len(kinds) != 1:
                    raise self._doubt(row, role)
                self._add(job, step, role, meanings[0 if kinds == {True} else -1])
        self._settle_blanks()
        if self._early:
            warn(
                "Jobs can follow one another only as wholes, so "
                f"{listed([*map(quoted, self._early)])} "
                "will not begin before all of the jobs named are complete. To overlap them, make "
                "them steps of one job."
            )
        return self._after

    def _names(self, cell: Cell, job: str) -> list[str]:
        text = text_of(cell)
        if isinstance(cell, Verbatim) or self._is_known(text, job):
            return [text]
        exact = [str(text_cell(found)) for found in VERBATIM.findall(text)]
        parts = re.split("[;,|+&、，；\n]", VERBATIM.sub("\0", text).strip("[]{}()"))
        names = []
        for part in filter(None, (part.strip("'\" ") for part in parts)):
            pieces = [piece for piece in re.split(r"[\s/]+", part) if key_of(piece) != "and"]
            if part == "\0":
                names.append(exact.pop(0))
            elif self._is_known(part, job) or key_of(part) not in words("none"):
                are_several = all(self._is_known(piece, job) for piece in pieces)
                is_one = self._is_known(part, job) or self._step_of_job(part) or not are_several
                names += [part] if is_one else pieces
        return names

    def _is_known(self, name: str, job: str) -> bool:
        return folded(name) in self._spellings or (
            bool(name) and _label(name) in self._labels[job] and not re.search("[;, /]\\d", name)
        )

    def _step_of_job(self, name: str) -> _Meaning | None:
        """Such as Frame/20."""
        match = re.fullmatch(r"(.+?)[ /:.#_-]+(\w+)", name[:200])
        if match and (job := self._spellings.get(folded(match[1]))):
            steps = self._steps_called(job, match[2])
            return _Meaning(steps, job) if steps else None
        return None

    def _meanings(self, name: str, job: str, step: Step, role: str) -> list[_Meaning]:
        """As a step, then as a job."""
        found, label = [], _label(name)
        other = name if name in self._jobs else self._spellings.get(folded(name))
        is_plain = not other or name == label  # J2 is not step 2
        if role != "after_job" and (is_plain or role == "after_step"):
            own = [one for one in self._steps_called(job, name) if one is not step]
            found += [_Meaning(own, None)] if own else []
        if role != "after_step" and other not in (None, job):
            found.append(_Meaning([], other))
        if not found and (meaning := self._step_of_job(name)):
            found.append(meaning._replace(job=None) if meaning.job == job else meaning)
        if not found and self._owners.get(label, job) != job:
            found.append(_Meaning(self._labels[self._owners[label]][label], self._owners[label]))
        if not found:
            known = [*self._labels[job]] * (role != "after_job") + [*self._jobs]
            raise InputError(
                f"{quoted(name)} is no other job, nor another step of this one. "
                f"{suggest(name, known)} {self._table.flag(role)} leaves the column out."
            )
        return found

    def _doubt(self, row: Row, role: str) -> InputError:
        table = self._table
        steps, jobs = (table.flag(r, table.label(table.columns[role])) for r in _ROLES[1:3])
        return InputError(
            f"{table.place(row, role)}: {quoted(table.cell(row, role))} may name a step of this "
            f"job, or another job. Pass {steps} for steps, or {jobs} for jobs."
        )

    def _add(self, job: str, step: Step, role: str, meaning: _Meaning) -> None:
        if meaning.job is None:
            if role == "parent":
                for follower in meaning.steps:
                    self._own.setdefault(follower, []).append(step)
            else:
                self._own.setdefault(step, []).extend(meaning.steps)
        elif role == "parent":
            self._after[meaning.job].append(job)
        else:
            is_late = step is not self._jobs[job][0] and meaning.job not in self._after[job]
            if is_late or (meaning.steps and meaning.steps[-1] is not self._jobs[meaning.job][-1]):
                self._early[job] = None
            self._after[job].append(meaning.job)

    def _settle_blanks(self) -> None:
        """A blank step follows the one before, unless the table would have said so."""
        table, own, is_guessed = self._table, self._own, False
        pairs = [pair for steps in self._jobs.values() for pair in pairwise(steps)]
        is_ours = "after_step" in table.columns and not table.chosen.get("after_step")
        lists_all = not is_ours and any(own.get(step) == [before] for before, step in pairs)
        for job, steps in self._jobs.items():
            if not any(step in own for step in steps):
                continue
            joins = [own[step] for step in steps if step in own]
            for before, step in zip([None, *steps], steps, strict=False):
                if step in own:
                    step.after = own[step]
                elif step.after is None:
                    is_joined = not is_ours and any({before, step} <= {*join} for join in joins)
                    is_first = before is None or step in own.get(before, ())
                    step.after = (
                        [] if before is None or is_first or lists_all or is_joined else [before]
                    )
                    is_guessed |= bool(step.after) and not is_ours
            self._sort(job, steps)
        if is_guessed:
            title = table.title(next(role for role in _ROLES if role in table.columns))
            warn(
                f"Steps with a blank {title} follow the step before. Write none where a step "
                "follows nothing."
            )

    def _sort(self, job: str, steps: list[Step]) -> None:
        places = {step: place for place, step in enumerate(steps)}
        if all(places[before] < places[step] for step in steps for before in step.after or ()):
            return
        try:
            steps[:] = TopologicalSorter({step: step.after or () for step in steps}).static_order()
        except CycleError as error:
            rows = listed([str(step.rows[0].number) for step in error.args[1][1:]])
            fault = f"the steps of job {quoted(job)} in rows {rows} form a circle"
            self._table.complain(error.args[1][0].rows[0], None, f"{fault}. Remove one link.")
            for step in steps:
                step.after = None


def _label(text: str) -> str:
    """OP020, 20 and 20.0 are one step."""
    return match[1] if (match := _NUMBER.fullmatch(text[:200])) else folded(text)
