//! How fast constraints become clauses, and how that grows with the model.
//!
//! Throughput is in clauses written to memory, with validation and presolve included.

use clap::ValueEnum;
use clausal::builder::{BoolVar, CpModel, LinearExpr};
use clausal::export::Exporter;
use clausal::{AtMostOneEncoding, IntegerEncoding, Options, SumEncoding};
use criterion::{Criterion, Throughput};
use fastrand::Rng;

fn measure(criterion: &mut Criterion, group: &str, name: &str, model: &CpModel, options: Options) {
    let exporter = Exporter::new(options);
    let encode = || exporter.encode(model).expect("the model is valid");
    let mut group = criterion.benchmark_group(group);
    group.sample_size(10).throughput(Throughput::Elements(encode().statistics().clauses as u64));
    group.bench_function(name, |bencher| bencher.iter_with_large_drop(encode));
}

fn integers(criterion: &mut Criterion) {
    let (mut model, mut random) = (CpModel::new(), Rng::with_seed(1));
    for _ in 0..10 {
        let task = |_| {
            let start = model.new_int_var(0..=1500, "");
            model.new_fixed_size_interval_var(start, random.i64(1..100), "")
        };
        let tasks: Vec<_> = (0..20).map(task).collect();
        model.add_no_overlap(&tasks);
    }
    for &encoding in IntegerEncoding::value_variants() {
        measure(criterion, "no_overlap", &format!("{encoding:?}"), &model, Options::new().encoding(encoding));
    }
}

fn sums(criterion: &mut Criterion) {
    let (mut model, mut random) = (CpModel::new(), Rng::with_seed(1));
    let items: Vec<_> = (0..60).map(|_| model.new_bool_var("")).collect();
    for _ in 0..20 {
        let load: LinearExpr = items.iter().map(|&item| item * random.i64(1..20)).sum();
        model.add(load.at_most(200));
    }
    for &encoding in SumEncoding::value_variants() {
        measure(
            criterion,
            "knapsack",
            &format!("{encoding:?}"),
            &model,
            Options::new().sum_encoding(encoding),
        );
    }
}

fn at_most_one(criterion: &mut Criterion) {
    let mut model = CpModel::new();
    let queens: Vec<_> = (0..100).map(|_| model.new_int_var(0..=99, "")).collect();
    for slope in -1..=1 {
        model.add_all_different(queens.iter().zip(0..).map(|(&queen, row)| queen + slope * row));
    }
    for &encoding in AtMostOneEncoding::value_variants() {
        let options = Options::new().at_most_one_encoding(encoding);
        measure(criterion, "all_different", &format!("{encoding:?}"), &model, options);
    }
}

/// A roster in which each day has one of ten workers, and nobody works two days running.
fn roster(booleans: usize) -> CpModel {
    let mut model = CpModel::new();
    let mut yesterday: Vec<BoolVar> = Vec::new();
    for _ in 0..booleans / 10 {
        let today: Vec<_> = (0..10).map(|_| model.new_bool_var("")).collect();
        model.add_exactly_one(today.iter().copied());
        for (&before, &now) in yesterday.iter().zip(&today) {
            model.add((LinearExpr::from(now) + before).at_most(1));
        }
        yesterday = today;
    }
    model
}

fn growth(criterion: &mut Criterion) {
    for booleans in [100_000, 1_000_000] {
        let model = roster(booleans);
        measure(criterion, "growth_of_encoding", &booleans.to_string(), &model, Options::new());
        let solve = || clausal::solve(&model, &Options::new().workers(1));
        let mut group = criterion.benchmark_group("growth_of_solving");
        group.sample_size(10).bench_function(booleans.to_string(), |bencher| bencher.iter(solve));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for benchmark in [integers, sums, at_most_one, growth] {
        benchmark(&mut criterion);
    }
    criterion.final_summary();
}
