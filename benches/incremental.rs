//! The incremental solver against fresh solves, on sequences of related queries.

use clausal::builder::{BoolVar, CpModel, IntervalVar, LinearExpr};
use clausal::proto::CpSolverStatus;
use clausal::{IncrementalSolver, Options};
use criterion::{Criterion, SamplingMode};
use fastrand::Rng;

const SIZE: usize = 10;
const QUERIES: usize = 30;

/// A random job shop that must end by `deadline`, and the tasks of each machine.
fn job_shop(deadline: i64) -> (CpModel, Vec<Vec<IntervalVar>>) {
    let mut rng = Rng::with_seed(1);
    let mut model = CpModel::new();
    let mut machines = vec![Vec::new(); SIZE];
    for _ in 0..SIZE {
        let mut route: Vec<_> = (0..SIZE).collect();
        rng.shuffle(&mut route);
        let mut ready = LinearExpr::from(0);
        for machine in route {
            let duration = rng.i64(1..=30);
            let start = model.new_int_var(0..=deadline - duration, "");
            model.add(start.at_least(ready));
            let task = model.new_fixed_size_interval_var(start, duration, "");
            machines[machine].push(task);
            ready = task.end();
        }
    }
    for tasks in &machines {
        model.add_no_overlap(tasks);
    }
    (model, machines)
}

/// The job shop with a little more time than it needs, where queries are hardest.
fn tight_job_shop() -> (CpModel, Vec<Vec<IntervalVar>>) {
    let is_met = |&deadline: &i64| {
        clausal::solve(&job_shop(deadline).0, &Options::new().workers(1)).status() == CpSolverStatus::Optimal
    };
    job_shop((200..).step_by(5).find(is_met).expect("some deadline is long enough") + 5)
}

/// A literal that puts one random task before another on the same machine.
fn random_order(model: &mut CpModel, machines: &[Vec<IntervalVar>], rng: &mut Rng) -> BoolVar {
    let mut tasks = machines[rng.usize(..machines.len())].clone();
    rng.shuffle(&mut tasks);
    let applies = model.new_bool_var("");
    model.add(tasks[0].end().at_most(tasks[1].start())).only_enforce_if(applies);
    applies
}

/// Each query asks whether three more orders can be met.
fn what_if() -> Vec<CpModel> {
    let mut rng = Rng::with_seed(1);
    let (mut model, machines) = tight_job_shop();
    let query = |_| {
        let orders = [(); 3].map(|()| random_order(&mut model, &machines, &mut rng));
        model.clear_assumptions();
        model.add_assumptions(orders);
        model.clone()
    };
    (0..QUERIES).map(query).collect()
}

/// Each query asks how early another task can end.
fn changing_objective() -> Vec<CpModel> {
    let (mut model, machines) = tight_job_shop();
    let query = |task: &IntervalVar| {
        model.minimize(task.end());
        model.clone()
    };
    machines.iter().flatten().take(QUERIES).map(query).collect()
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let options = Options::new().workers(1);
    for (name, queries) in [("what if", what_if()), ("changing objective", changing_objective())] {
        let answer =
            |response: clausal::proto::CpSolverResponse| (response.status(), response.objective_value);
        let fresh =
            || queries.iter().map(|query| answer(clausal::solve(query, &options))).collect::<Vec<_>>();
        let incremental = || {
            let mut solver = IncrementalSolver::new(options.clone());
            queries.iter().map(|query| answer(solver.solve(query))).collect::<Vec<_>>()
        };
        assert_eq!(incremental(), fresh());

        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.bench_function("fresh", |bencher| bencher.iter(fresh));
        group.bench_function("incremental", |bencher| bencher.iter(incremental));
    }
    criterion.final_summary();
}
