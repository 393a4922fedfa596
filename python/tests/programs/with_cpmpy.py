"""A program that knows only CPMpy. It prints its log, and then its answer."""

import cpmpy

starts, ends = cpmpy.intvar(0, 20, shape=4), cpmpy.intvar(0, 20, shape=4)
model = cpmpy.Model(cpmpy.Cumulative(starts, [3, 2, 4, 3], ends, [2, 1, 2, 1], 3), minimize=cpmpy.max(ends))
model.solve("ortools", log_search_progress=True)
print("answer:", model.status().exitstatus.name, model.objective_value())
