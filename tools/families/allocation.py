"""Packing, covering and assignment."""

from itertools import combinations
from random import Random

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

dot = LinearExpr.weighted_sum


def booleans(model: CpModel, count: int, name: str) -> list[IntVar]:
    return [model.new_bool_var(f"{name}_{index}") for index in range(count)]


def integers(random: Random, count: int, least: int, most: int) -> list[int]:
    return [random.randint(least, most) for _ in range(count)]


def assignment(model: CpModel, items: int, places: int) -> list[list[IntVar]]:
    """For each place, a literal per item. Every item goes to exactly one place."""
    matrix = [booleans(model, items, f"place_{place}_item") for place in range(places)]
    for item in range(items):
        model.add_exactly_one(row[item] for row in matrix)
    return matrix


def bin_packing(model: CpModel, random: Random, items: int) -> None:
    weights, used = integers(random, items, 20, 100), booleans(model, 2 * items // 3, "used")
    for contents, is_used in zip(assignment(model, items, len(used)), used, strict=True):
        model.add(dot(contents, weights) <= 150 * is_used)
    model.minimize(sum(used))


def set_cover(model: CpModel, random: Random, elements: int) -> None:
    chosen = booleans(model, 3 * elements, "set")
    for _ in range(elements):
        model.add(sum(random.sample(chosen, elements // 8)) >= 1)
    model.minimize(dot(chosen, integers(random, len(chosen), 10, 60)))


def facility_location(model: CpModel, random: Random, sites: int) -> None:
    demands, opened = integers(random, 3 * sites, 5, 35), booleans(model, sites, "open")
    customers = [complex(random.random(), random.random()) for _ in demands]
    costs = [dot(opened, integers(random, sites, 300, 700))]
    for served, is_open in zip(assignment(model, len(demands), sites), opened, strict=True):
        site = complex(random.random(), random.random())
        model.add(dot(served, demands) <= random.randint(120, 220) * is_open)
        costs.append(dot(served, [round(200 * abs(site - customer)) for customer in customers]))
    model.minimize(sum(costs))


def generalized_assignment(model: CpModel, random: Random, jobs: int) -> None:
    costs = []
    for given in assignment(model, jobs, 6):
        loads = integers(random, jobs, 5, 40)
        model.add(dot(given, loads) <= sum(loads) * 8 // 60)
        costs.append(dot(given, [55 - load + random.randint(-10, 10) for load in loads]))
    model.minimize(sum(costs))


def quadratic_assignment(model: CpModel, random: Random, size: int) -> None:
    distances = [abs(a // 3 - b // 3) + abs(a % 3 - b % 3) for a in range(size) for b in range(size)]
    places = [model.new_int_var(0, size - 1, f"place_{unit}") for unit in range(size)]
    model.add_all_different(places)
    costs = []
    for first, second in combinations(places, 2):
        if random.random() < 0.6:
            pair = model.new_int_var(0, size * size - 1, "")
            distance = model.new_int_var(0, max(distances), "")
            model.add(pair == first * size + second)
            model.add_element(pair, distances, distance)
            costs.append(random.randint(1, 10) * distance)
    model.minimize(sum(costs))


def auction(model: CpModel, random: Random, bids: int) -> None:
    wins = booleans(model, bids, "wins")
    bundles = [random.sample(range(bids // 3), random.randint(2, 6)) for _ in wins]
    for good in range(bids // 3):
        model.add_at_most_one(win for win, bundle in zip(wins, bundles, strict=True) if good in bundle)
    model.maximize(dot(wins, [round(len(bundle) * random.uniform(8, 12), 2) for bundle in bundles]))


def rectangle_knapsack(model: CpModel, random: Random, count: int) -> None:
    side, packed = round(7 * count**0.5), booleans(model, count, "packed")
    sizes = [integers(random, count, 3, 15) for _ in "xy"]
    x, y = (
        [
            model.new_optional_fixed_size_interval_var(model.new_int_var(0, side - size, ""), size, present, "")
            for size, present in zip(axis, packed, strict=True)
        ]
        for axis in sizes
    )
    model.add_no_overlap_2d(x, y)
    model.maximize(dot(packed, [width * height + random.randint(0, 40) for width, height in zip(*sizes, strict=True)]))
