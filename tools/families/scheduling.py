"""Machines and projects, under the loose horizons that users give."""

from itertools import pairwise, permutations
from random import Random

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar


class Task:
    def __init__(self, model: CpModel, duration: int | IntVar, horizon: int, name: str, release: int = 0) -> None:
        self.start = model.new_int_var(release, horizon, f"start_{name}")
        self.end = model.new_int_var(0, horizon, f"end_{name}")
        self.interval = model.new_interval_var(self.start, duration, self.end, name)


def minimize_makespan(model: CpModel, ends: list[IntVar], horizon: int) -> None:
    makespan = model.new_int_var(0, horizon, "makespan")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)


def shop(model: CpModel, random: Random, routes: list[list[int]]) -> None:
    durations = [[random.randint(1, 99) for _ in route] for route in routes]
    horizon = sum(map(sum, durations))
    jobs = [
        {machine: Task(model, durations[job][machine], horizon, f"{job}_{machine}") for machine in route}
        for job, route in enumerate(routes)
    ]
    for job in jobs:
        for before, after in pairwise(job.values()):
            model.add(after.start >= before.end)
    for machine in routes[0]:
        model.add_no_overlap(job[machine].interval for job in jobs)
    minimize_makespan(model, [job[route[-1]].end for job, route in zip(jobs, routes, strict=True)], horizon)


def job_shop(model: CpModel, random: Random, size: int) -> None:
    shop(model, random, [random.sample(range(size), size) for _ in range(size)])


def flow_shop(model: CpModel, random: Random, jobs: int) -> None:
    shop(model, random, [list(range(5))] * jobs)


def weighted_tardiness(model: CpModel, random: Random, jobs: int) -> None:
    durations = [random.randint(1, 40) for _ in range(jobs)]
    horizon = sum(durations)
    tasks = [Task(model, duration, horizon, f"job_{job}") for job, duration in enumerate(durations)]
    model.add_no_overlap(task.interval for task in tasks)
    costs = []
    for job, task in enumerate(tasks):
        tardiness = model.new_int_var(0, horizon, f"tardiness_{job}")
        due = random.randint(horizon // 3, 5 * horizon // 6)
        model.add_max_equality(tardiness, [0, task.end - due])
        costs.append(random.randint(1, 10) * tardiness)
    model.minimize(sum(costs))


def sequence_dependent_setups(model: CpModel, random: Random, jobs: int) -> None:
    horizon = 100 * jobs
    tasks = [
        Task(model, random.randint(10, 50), horizon, f"job_{job}", random.randint(0, 20 * jobs)) for job in range(jobs)
    ]
    model.add_no_overlap(task.interval for task in tasks)
    arcs = []
    for tail, head in permutations(range(jobs + 1), 2):
        follows = model.new_bool_var(f"{head}_follows_{tail}")
        arcs.append((tail, head, follows))
        if jobs not in (tail, head):
            ready = tasks[tail].end + random.randint(1, 30)
            model.add(tasks[head].start >= ready).only_enforce_if(follows)
    model.add_circuit(arcs)
    minimize_makespan(model, [task.end for task in tasks], horizon)


def unrelated_machines(model: CpModel, random: Random, jobs: int) -> None:
    horizon = 70 * jobs
    machines: list[list[IntervalVar]] = [[] for _ in range(4)]
    ends: list[IntVar] = []
    for job in range(jobs):
        start = model.new_int_var(random.randint(0, 5 * jobs), horizon, f"start_{job}")
        end = model.new_int_var(0, horizon, f"end_{job}")
        choices = [model.new_bool_var(f"{job}_on_{machine}") for machine in range(len(machines))]
        model.add_exactly_one(choices)
        for machine, chosen in zip(machines, choices, strict=True):
            machine.append(model.new_optional_interval_var(start, random.randint(20, 60), end, chosen, ""))
        ends.append(end)
    for machine in machines:
        model.add_no_overlap(machine)
    minimize_makespan(model, ends, horizon)


def multi_mode_project(model: CpModel, random: Random, count: int) -> None:
    horizon = 10 * count
    tasks: list[Task] = []
    modes, spending = [], []
    for index in range(count):
        size = model.new_int_var(1, 10, f"size_{index}")
        task = Task(model, size, horizon, f"task_{index}")
        for earlier in random.sample(tasks, min(index, random.randint(0, 2))):
            model.add(earlier.end <= task.start)
        tasks.append(task)
        choices = [model.new_bool_var(f"mode_{index}_{mode}") for mode in range(3)]
        model.add_exactly_one(choices)
        for chosen, duration in zip(choices, sorted(random.sample(range(1, 11), 3)), strict=True):
            model.add(size == duration).only_enforce_if(chosen)
            modes.append(model.new_optional_interval_var(task.start, duration, task.end, chosen, ""))
            spending.append((11 - duration + random.randint(0, 3)) * chosen)
    for _ in range(2):
        model.add_cumulative(modes, [random.randint(1, 9) for _ in modes], 16)
    model.add(sum(spending) <= 7 * count)
    minimize_makespan(model, [task.end for task in tasks], horizon)
