"""Families of sample models. Each fills a model from a random generator and one size."""

from collections.abc import Callable
from random import Random

from ortools.sat.python.cp_model import CpModel

from . import allocation, graphs, planning, puzzles, routing, scheduling

SIZES = ("small", "medium", "large")

FAMILIES: dict[str, tuple[Callable[[CpModel, Random, int], None], tuple[int, int, int]]] = {
    "jobshop": (scheduling.job_shop, (6, 12, 30)),
    "flowshop": (scheduling.flow_shop, (6, 13, 50)),
    "tardiness": (scheduling.weighted_tardiness, (8, 18, 60)),
    "setups": (scheduling.sequence_dependent_setups, (6, 13, 40)),
    "machines": (scheduling.unrelated_machines, (8, 22, 100)),
    "project": (scheduling.multi_mode_project, (8, 28, 100)),
    "binpacking": (allocation.bin_packing, (12, 45, 200)),
    "setcover": (allocation.set_cover, (40, 150, 1000)),
    "facility": (allocation.facility_location, (5, 16, 50)),
    "assignment": (allocation.generalized_assignment, (10, 45, 200)),
    "qap": (allocation.quadratic_assignment, (5, 9, 20)),
    "auction": (allocation.auction, (30, 220, 2000)),
    "rectangles": (allocation.rectangle_knapsack, (6, 16, 50)),
    "timetable": (planning.timetable, (15, 60, 300)),
    "sports": (planning.sports_breaks, (6, 12, 20)),
    "lotsizing": (planning.lot_sizing, (4, 12, 40)),
    "shifts": (planning.shift_roster, (6, 16, 60)),
    "tsptw": (routing.time_windows, (8, 25, 80)),
    "orienteering": (routing.orienteering, (8, 30, 100)),
    "vehicles": (routing.vehicles, (7, 15, 60)),
    "clique": (graphs.max_clique, (30, 130, 500)),
    "maxcut": (graphs.max_cut, (12, 42, 200)),
    "dominating": (graphs.dominating_set, (25, 110, 600)),
    "bandwidth": (graphs.bandwidth, (10, 28, 100)),
    "bibd": (puzzles.steiner_triples, (7, 19, 31)),
    "costas": (puzzles.costas_array, (8, 14, 18)),
    "langford": (puzzles.langford, (7, 10, 40)),
    "queens": (puzzles.queens, (8, 80, 400)),
    "allinterval": (puzzles.all_interval, (8, 22, 60)),
    "labs": (puzzles.low_autocorrelation, (8, 17, 40)),
}
