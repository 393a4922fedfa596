"""A real client: PyJobShop, which takes OR-Tools' class by name before the switch."""

import pytest

import clausal

pyjobshop = pytest.importorskip("pyjobshop")


def flexible_shop(deadline=1000):
    """Alternative machines with setup times, and a crew that they share."""
    model = pyjobshop.Model()
    machines, crew = [model.add_machine(), model.add_machine()], model.add_renewable(capacity=3)
    tasks = []
    for index, duration in enumerate([4, 2, 5, 3]):
        tasks.append(model.add_task(model.add_job(weight=index + 1, due_date=4, deadline=deadline)))
        for slowness, machine in enumerate(machines):
            model.add_mode(tasks[-1], [machine, crew], duration + slowness, [0, 2 - slowness])
    for machine in machines:
        for first, earlier in enumerate(tasks):
            for second, later in enumerate(tasks):
                model.add_setup_time(machine, earlier, later, (first + 2 * second) % 3)
    model.set_objective(weight_makespan=1, weight_total_tardiness=2)
    return model


def solve_on_clausal(model, capsys, **options):
    with clausal.install():
        result = model.solve(display=True, **options)
    assert "\nClausal " in capsys.readouterr().out
    return result


def test_the_optimum_is_cp_sats_from_a_cold_or_a_warm_start(capsys):
    theirs = flexible_shop().solve(display=False)
    for start in (None, theirs.best):
        ours = solve_on_clausal(flexible_shop(), capsys, initial_solution=start)
        assert ours.status == theirs.status == pyjobshop.SolveStatus.OPTIMAL
        assert ours.objective == ours.lower_bound == ours.best.objective == theirs.objective


def test_an_impossible_deadline(capsys):
    assert solve_on_clausal(flexible_shop(deadline=6), capsys).status == pyjobshop.SolveStatus.INFEASIBLE
