"""Timetables, rosters and production plans."""

from itertools import combinations, pairwise, permutations
from random import Random

from ortools.sat.python.cp_model import CpModel, LinearExprT

from .allocation import assignment, booleans, dot, integers


def timetable(model: CpModel, random: Random, exams: int) -> None:
    """Exams that share students take different slots, and preferably not neighbouring ones."""
    slots, seats = assignment(model, exams, 6 + exams // 12), integers(random, exams, 10, 80)
    for held in slots:
        model.add(dot(held, seats) <= 80 + sum(seats) // len(slots))
    penalties = []
    for first, second in combinations(range(exams), 2):
        if random.random() < 0.25:
            close = model.new_bool_var(f"close_{first}_{second}")
            penalties.append(random.randint(1, 5) * close)
            for held in slots:
                model.add_at_most_one(held[first], held[second])
            for now, later in pairwise(slots):
                model.add_bool_or(~now[first], ~later[second], close)
                model.add_bool_or(~now[second], ~later[first], close)
    model.minimize(sum(penalties))


def sports_breaks(model: CpModel, _: Random, teams: int) -> None:
    """A round robin with the fewest pairs of consecutive home or away games."""
    rounds, pairs = range(teams - 1), list(permutations(range(teams), 2))
    hosts = {pair: booleans(model, len(rounds), f"{pair[0]}_hosts_{pair[1]}") for pair in pairs}
    for first, second in combinations(range(teams), 2):
        model.add_exactly_one(hosts[first, second] + hosts[second, first])
    breaks = []
    for team in range(teams):
        at_home = booleans(model, len(rounds), f"{team}_at_home")
        for day in rounds:
            model.add_exactly_one(hosts[pair][day] for pair in pairs if team in pair)
            model.add(sum(hosts[pair][day] for pair in pairs if pair[0] == team) == at_home[day])
        for today, tomorrow in pairwise(at_home):
            breaks.append(model.new_bool_var(""))
            model.add(today != tomorrow).only_enforce_if(~breaks[-1])
    model.add(sum(breaks) >= teams - 2)
    model.minimize(sum(breaks))


def lot_sizing(model: CpModel, random: Random, periods: int) -> None:
    products, capacity = 5, 260
    loads: list[list[LinearExprT]] = [[] for _ in range(periods)]
    costs = []
    for product in range(products):
        stock = model.new_constant(30)
        setup_cost, holding_cost = random.randint(100, 400), random.randint(1, 4)
        for period, is_set_up in enumerate(booleans(model, periods, f"setup_{product}")):
            made = model.new_int_var(0, capacity, f"made_{product}_{period}")
            left = model.new_int_var(0, 1000, f"stock_{product}_{period}")
            model.add(made <= capacity * is_set_up)
            model.add(stock + made - random.randint(10, 60) == left)
            stock = left
            loads[period].append(made + 15 * is_set_up)
            costs.append(setup_cost * is_set_up + holding_cost * left)
    for load in loads:
        model.add(sum(load) <= capacity)
    model.minimize(sum(costs))


def shift_roster(model: CpModel, random: Random, staff: int) -> None:
    """Four weeks of day, evening and night shifts. Shift 0 is a day off."""
    days = 28
    works = [assignment(model, days, 4) for _ in range(staff)]
    penalties: list[LinearExprT] = []
    for shifts in works:
        off, early, _, night = shifts
        model.add_linear_constraint(sum(off), 8, 11)
        model.add(sum(night) <= 7)
        for day in range(days - 1):
            model.add_implication(night[day], ~early[day + 1])
        for day in range(days - 5):
            model.add_bool_or(off[day : day + 6])
        for day in range(days - 2):
            model.add_bool_or(off[day], ~off[day + 1], off[day + 2])
        penalties += [random.randint(1, 4) * ~random.choice(shifts)[day] for day in random.sample(range(days), 10)]
    for shift, share in ((1, 3), (2, 5), (3, 6)):
        for day in range(days):
            missing = model.new_int_var(0, staff, f"missing_{shift}_{day}")
            model.add(sum(shifts[shift][day] for shifts in works) + missing >= round(staff / share))
            penalties.append(10 * missing)
    model.minimize(sum(penalties))
