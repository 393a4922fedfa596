//! Explains why a roster is impossible, by the names of the rules that clash, then drops one and solves again.
//!
//! Each rule is enforced by a named literal that is assumed true, so the core is a list of rules.

use clausal::builder::{BoolVar, Comparison, CpModel, LinearExpr};
use clausal::proto::CpSolverStatus;
use clausal::{IncrementalSolver, Options};

const NURSES: [&str; 3] = ["A", "B", "C"];
const DAYS: [(&str, i64); 5] =
    [("Monday", 2), ("Tuesday", 1), ("Wednesday", 2), ("Thursday", 2), ("Friday", 2)];

fn main() {
    let mut model = CpModel::new();
    let works =
        NURSES.map(|nurse| DAYS.map(|(day, _)| model.new_bool_var(format!("{nurse} works on {day}"))));

    let mut rules: Vec<BoolVar> = Vec::new();
    let mut rule = |name: String, comparison: Comparison| {
        let applies = model.new_bool_var(name);
        model.add(comparison).only_enforce_if(applies);
        rules.push(applies);
    };
    for (index, (day, needed)) in DAYS.into_iter().enumerate() {
        rule(
            format!("{day} needs {needed} on duty"),
            LinearExpr::sum(works.map(|week| week[index])).equals(needed),
        );
    }
    for (nurse, week) in NURSES.into_iter().zip(works) {
        rule(format!("{nurse} works at most 4 days"), LinearExpr::sum(week).at_most(4));
    }
    rule("A is away on Thursday".into(), works[0][3].equals(0));
    rule("B is away on Monday".into(), works[1][0].equals(0));
    rule("C never works both Monday and Thursday".into(), (works[2][0] + works[2][3]).at_most(1));

    let mut solver = IncrementalSolver::new(Options::new());
    let response = loop {
        model.clear_assumptions();
        model.add_assumptions(&rules);
        let response = solver.solve(&model);
        if response.status() != CpSolverStatus::Infeasible {
            break response;
        }
        let (core, name) = (response.core(), |rule: &BoolVar| &model.variables[rule.index()].name);
        println!("These rules cannot all hold:");
        core.iter().for_each(|rule| println!("  {}", name(rule)));
        let newest = core.iter().max_by_key(|rule| rule.index()).expect("with no rules, any roster will do");
        println!("Without \"{}\":", name(newest));
        rules.retain(|rule| rule != newest);
    };

    for (index, (day, _)) in DAYS.into_iter().enumerate() {
        let on_duty = NURSES.into_iter().zip(works).filter(|(_, week)| response.boolean_value(week[index]));
        println!("  {day:9} {}", on_duty.map(|(nurse, _)| nurse).collect::<Vec<_>>().join(" "));
    }
}
