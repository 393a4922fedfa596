//! Schedules Fisher and Thompson's six jobs on six machines, and draws the result.

use std::ops::ControlFlow;

use clausal::builder::{CpModel, IntervalVar};
use clausal::{Options, Solver};

/// Each job's steps in order, as `(machine, duration)`.
const JOBS: [[(usize, i64); 6]; 6] = [
    [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    [(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    [(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    [(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    [(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    [(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
];

fn main() {
    let horizon: i64 = JOBS.iter().flatten().map(|&(_, duration)| duration).sum();
    let mut model = CpModel::new();
    let mut machines: [Vec<(char, IntervalVar)>; 6] = Default::default();
    let mut job_ends = Vec::new();
    for (job, steps) in ('A'..).zip(JOBS) {
        let tasks = steps.map(|(machine, duration)| {
            let start = model.new_int_var(0..=horizon, format!("start of {job} on {machine}"));
            let task = model.new_fixed_size_interval_var(start, duration, format!("{job} on {machine}"));
            machines[machine].push((job, task));
            task
        });
        for pair in tasks.windows(2) {
            model.add(pair[0].end().at_most(pair[1].start()));
        }
        job_ends.push(tasks[5].end());
    }
    for tasks in &machines {
        model.add_no_overlap(tasks.iter().map(|(_, task)| task));
    }
    let makespan = model.new_int_var(0..=horizon, "makespan");
    model.add_max_equality(makespan, job_ends);
    model.minimize(makespan);

    let response = Solver::new(Options::new())
        .on_solution(|solution| {
            println!("found a makespan of {}", solution.value(makespan));
            ControlFlow::Continue(())
        })
        .solve(&model);

    println!("{:?}: {}", response.status(), response.value(makespan));
    for (machine, tasks) in machines.iter().enumerate() {
        let mut row = vec!['.'; response.value(makespan) as usize];
        for &(job, task) in tasks {
            row[response.value(task.start()) as usize..response.value(task.end()) as usize].fill(job);
        }
        println!("machine {machine}  {}", String::from_iter(row));
    }
}
