"""A program that knows only OR-Tools. It prints its log, and then its answer."""

from ortools.sat.python import cp_model

model = cp_model.CpModel()
taken = [model.new_bool_var(f"item {index}") for index in range(4)]
model.add(cp_model.LinearExpr.weighted_sum(taken, [5, 4, 6, 3]) <= 10)
model.maximize(cp_model.LinearExpr.weighted_sum(taken, [10, 40, 30, 50]))
solver = cp_model.CpSolver()
solver.parameters.log_search_progress = True
print("answer:", solver.status_name(solver.solve(model)), solver.objective_value)
