//! Plugs in a SAT solver of your own: here, plain backtracking with unit propagation.

use clausal::Options;
use clausal::backend::{Backend, BackendError, BackendFactory, Budget, Lit, Outcome, Setup};
use clausal::builder::CpModel;

#[derive(Debug)]
struct BacktrackingFactory;

impl BackendFactory for BacktrackingFactory {
    fn name(&self) -> &str {
        "backtracking"
    }

    fn create(&self, _setup: &Setup) -> Box<dyn Backend> {
        Box::new(Backtracking::default())
    }

    /// It learns nothing, so a call that is cut short is wasted.
    fn is_incremental(&self) -> bool {
        false
    }
}

#[derive(Default)]
struct Backtracking {
    clauses: Vec<Vec<Lit>>,
}

impl Backend for Backtracking {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.to_vec());
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, BackendError> {
        let units = assumptions.iter().map(|&literal| vec![literal]);
        let mut branches =
            vec![(self.clauses.iter().cloned().chain(units).collect::<Vec<_>>(), Vec::<Lit>::new())];
        while let Some((clauses, chosen)) = branches.pop() {
            if budget.interrupt.is_raised() {
                return Ok(Outcome::Unknown);
            }
            let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else {
                let mut assignment =
                    vec![false; chosen.iter().map(|literal| literal.index() + 1).max().unwrap_or(0)];
                chosen.iter().for_each(|literal| assignment[literal.index()] = literal.is_positive());
                return Ok(Outcome::Satisfiable(assignment));
            };
            let choices = match shortest[..] {
                [] => vec![],
                [unit] => vec![unit],
                [first, ..] => vec![!first, first],
            };
            for literal in choices {
                branches.push((assuming(&clauses, literal), [&chosen[..], &[literal]].concat()));
            }
        }
        // All the assumptions together are always a valid core.
        Ok(Outcome::Unsatisfiable(assumptions.to_vec()))
    }
}

/// What is left of the clauses once `literal` is true.
fn assuming(clauses: &[Vec<Lit>], literal: Lit) -> Vec<Vec<Lit>> {
    let open = clauses.iter().filter(|clause| !clause.contains(&literal));
    open.map(|clause| clause.iter().copied().filter(|&other| other != !literal).collect()).collect()
}

fn main() {
    let mut model = CpModel::new();
    let queens: Vec<_> = (0..6).map(|row| model.new_int_var(0..6, format!("queen {row}"))).collect();
    for slope in [-1, 0, 1] {
        model.add_all_different((0..).zip(&queens).map(|(row, queen)| queen + slope * row));
    }

    let options = Options::new().backend(BacktrackingFactory).all_solutions(true).solution_pool(usize::MAX);
    let response = clausal::solve(&model, &options);
    println!("{:?}: {} solutions", response.status(), response.additional_solutions.len());
    for solution in &response.additional_solutions {
        println!("{:?}", queens.iter().map(|queen| solution.value(queen)).collect::<Vec<_>>());
    }
}
