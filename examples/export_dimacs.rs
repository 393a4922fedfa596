//! Writes a model as DIMACS CNF, for any SAT solver: to the file named on the command line, or to standard output.

use std::error::Error;

use clausal::Options;
use clausal::builder::{CpModel, LinearExpr};
use clausal::export::{Dialect, Exporter};

fn main() -> Result<(), Box<dyn Error>> {
    let mut model = CpModel::new();
    let packed = ["tent", "stove", "rope", "lamp"].map(|name| model.new_bool_var(name));
    model.add(LinearExpr::weighted_sum(packed, [5, 4, 3, 2]).at_most(9));
    model.maximize(LinearExpr::weighted_sum(packed, [9, 7, 5, 3]));

    // CNF has no objective, so ask whether a value of 15 can be reached.
    let export = Exporter::new(Options::new()).objective_bound(15.0).encode(&model)?;
    match std::env::args_os().nth(1) {
        Some(path) => export.save(&path, Dialect::of_path(&path))?,
        None => export.write(std::io::stdout(), Dialect::Cnf)?,
    }
    Ok(())
}
