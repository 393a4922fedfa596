"""A program that knows only PyJobShop. It prints its log, and then its answer."""

from itertools import pairwise

import pyjobshop

model = pyjobshop.Model()
machines = [model.add_machine() for _ in range(3)]
for route in [[(0, 4), (1, 3), (2, 2)], [(1, 2), (0, 5), (2, 3)], [(2, 4), (1, 4), (0, 1)]]:
    job = model.add_job()
    tasks = [model.add_task(job) for _ in route]
    for task, (machine, duration) in zip(tasks, route, strict=True):
        model.add_mode(task, machines[machine], duration)
    for earlier, later in pairwise(tasks):
        model.add_end_before_start(earlier, later)
result = model.solve(display=True)
print("answer:", result.status.value, result.objective)
