//! A model's size in a few lines, for the log.

use itertools::Itertools;

use super::{Kind, Model, Operator};

impl Kind {
    /// The field that holds such a constraint in the format.
    fn name(&self) -> &'static str {
        match self {
            Self::Clause(_) => "bool_or",
            Self::All(_) => "bool_and",
            Self::AtMostOne(_) => "at_most_one",
            Self::ExactlyOne(_) => "exactly_one",
            Self::Xor(_) => "bool_xor",
            Self::Linear(..) => "linear",
            Self::Function(function) => match function.operator {
                Operator::Max => "lin_max",
                Operator::Product => "int_prod",
                Operator::Quotient => "int_div",
                Operator::Remainder => "int_mod",
            },
            Self::AllDifferent(_) => "all_diff",
            Self::Element(_) => "element",
            Self::Table(_) => "table",
            Self::Automaton(_) => "automaton",
            Self::Inverse { .. } => "inverse",
            Self::Circuit(circuit) if circuit.has_depot => "routes",
            Self::Circuit(_) => "circuit",
            Self::Reservoir(_) => "reservoir",
            Self::Interval(_) => "interval",
            Self::NoOverlap(_) => "no_overlap",
            Self::NoOverlap2d { .. } => "no_overlap_2d",
            Self::Cumulative(_) => "cumulative",
        }
    }
}

impl Model {
    /// Such as `12 variables (8 Boolean) and 5 constraints (3 linear, 2 all_diff)`.
    pub fn summary(&self) -> String {
        let booleans = self.domains.iter().filter(|domain| domain.is_boolean()).count();
        let mut counts: Vec<(usize, &str)> = Vec::new();
        for name in self.constraints.iter().map(|constraint| constraint.kind.name()) {
            match counts.iter_mut().find(|count| count.1 == name) {
                Some(count) => count.0 += 1,
                None => counts.push((1, name)),
            }
        }
        let kinds = counts
            .iter()
            .sorted_by_key(|count| std::cmp::Reverse(count.0))
            .map(|(count, name)| format!("{count} {name}"))
            .join(", ");
        let kinds = if kinds.is_empty() { kinds } else { format!(" ({kinds})") };
        format!(
            "{} variables ({booleans} Boolean) and {} constraints{kinds}",
            self.open_vars().count(),
            self.constraints.len()
        )
    }
}
