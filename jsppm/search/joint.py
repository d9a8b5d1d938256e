"""The joint search: a population of plans, each child improved by tabu search on some thread."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import combinations

import numpy as np

from jsppm.arrays import Problem, Solution
from jsppm.bounds import Score, fewest_services
from jsppm.budget import Budget
from jsppm.chance import new_seed
from jsppm.search.population import Member, cross, distance, survivors
from jsppm.search.runner import Task, improve
from jsppm.search.starts import random_start, rule_starts
from jsppm.search.tuning import K


class Search:
    def __init__(self, problem: Problem, goal: Score, budget: Budget, workers: int, seed: int, report: Callable[[Score], None]) -> None:
        self.problem, self.goal, self.budget, self.workers = problem, goal, budget, workers
        self.rng = np.random.default_rng(seed)
        self.fewest = fewest_services(problem)
        self.iterations = 0
        self.members = []
        self.children = []
        self.spacing = None
        self.stop = False
        self.size = K["pop"]
        self.starts = sorted((self.value(s) for s in rule_starts(problem)), key=lambda m: m.score)
        self.best = self.starts[0]
        self.launched = 0

    def value(self, solution):
        return improve(self.problem, self.fewest, self.goal, Task(solution, 1, 0, 0, True), bool)[0]

    def task(self):
        rng = self.rng
        if self.launched < min(self.size, 2):
            start = self.starts[self.launched].solution
        elif len(self.members) < 2 or self.launched < self.size:
            start = random_start(self.problem, rng)
        else:
            a, b = rng.choice(len(self.members), 2, replace=False)
            start = cross(self.members[a], self.members[b], rng)
        self.launched += 1
        p = self.problem
        trial = p.tardiness or p.fewest_services or rng.random() < K["trial"]
        return Task(start, new_seed(rng), K["patience"], 2**30, trial)

    def run(self):
        flying = deque()
        with ThreadPoolExecutor(self.workers) as pool:
            while not self.budget.is_over() and self.best.score > self.goal:
                while len(flying) < self.workers + K["lag"]:
                    flying.append(pool.submit(improve, self.problem, self.fewest, self.goal, self.task(), lambda s: not self.stop))
                if wait([flying[0]], 0.05).done:
                    self.merge(*flying.popleft().result())
            self.stop = True
            for f in flying:
                self.merge(*f.result())

    def merge(self, member, iterations):
        self.iterations += iterations
        if member.score < self.best.score:
            self.best = member
        if len(self.members) < self.size:
            self.members.append(member)
            return
        if self.spacing is None:
            self.spacing = K["spacing"] * np.mean([distance(a, b) for a, b in combinations(self.members, 2)])
        self.children.append(member)
        if len(self.children) >= K["batch"]:
            self.members = survivors(self.children + self.members, self.size, self.spacing * (1 - self.budget.spent(self.iterations)) ** K["power"])
            self.children = []
