//! Chooses how each variable is written, from the constraints that use it.
//!
//! Variables that meet in arithmetic form a group and share one radix, so that their digits line up.
//! A group is order-encoded while that is cheap, and is otherwise split into the fewest digits that
//! keep its rows short. A narrow variable that is only ever compared for equality is one-hot.

use super::coordinates::Grid;
use super::cumulative::prefers_time_points;
use super::layout::{Layout, WIDEST_FORCED_ORDER, forced, starts_near_zero};
use super::product::multiplies_digits;
use super::settings::{IntegerEncoding, Settings};
use crate::cardinality::{Digits, RADIX, TALLNESS};
use crate::model::{Constraint, Domain, Expr, Function, Interval, Kind, Operator, Var};
use crate::support::arithmetic::Int;
use crate::support::partition::Partition;

const NARROW: Int = 24;
/// A group stays in the order encoding while its rows average this many clauses.
const SHORT_ROW: Int = 64;
/// The most values of a one-hot variable: one that is only compared for equality, and the index of a grid.
const WIDEST_VALUED: Int = 1024;
const WIDEST_INDEX: Int = 1 << 16;
/// Variables that are copies of each other count from one place, if that widens none by more than this factor.
const MOST_PADDING: Int = 16;
/// Two digits of up to this radix prove job shops faster than three smaller ones.
const LARGEST_RADIX: Int = 48;
/// A tall leading digit makes a comparator about twice as large, which pays for no more pairs than this.
const MOST_TALL_PAIRS: Int = 2000;

/// What the encoder learns from the whole model before it writes a clause.
pub(crate) struct Plan {
    pub(super) layouts: Vec<Layout>,
    /// Where the digits of a variable count from, if that is not its least value.
    pub(super) origins: Vec<(Var, Int)>,
    /// Pairs of intervals or rectangles that may not overlap.
    pub(super) pairs: Int,
    /// Variables too wide for the order encoding that was asked for.
    pub too_wide: usize,
    /// Variables that get their literals before any other, in this order.
    pub leading: Vec<Var>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    /// Rows of clauses that walk along the variable's thresholds.
    rows: Int,
    /// Of those, the equalities with one other variable.
    copies: Int,
    valued: bool,
    is_index: bool,
    /// Added to another wide number, where digits cost the square of the radix.
    summed: bool,
    multiplied: bool,
    /// Asked for its threshold at every time point.
    timetabled: bool,
}

struct Survey<'a> {
    domains: &'a [Domain],
    settings: &'a Settings,
    /// Variables up to this size are order-encoded in any company.
    narrow: Int,
    usage: Vec<Usage>,
    groups: Partition,
    pairs: Int,
}

impl Plan {
    pub fn new(
        domains: &[Domain],
        constraints: &[Constraint],
        objective: Option<&Expr>,
        settings: &Settings,
    ) -> Self {
        let mut survey = Survey {
            domains,
            settings,
            narrow: settings.threshold(NARROW).max(2),
            usage: vec![Usage::default(); domains.len()],
            groups: Partition::new(domains.len()),
            pairs: 0,
        };
        // How an all-different is written, and then a sum, depends on what else speaks of its variables.
        let stage = |kind: &Kind| {
            usize::from(matches!(kind, Kind::AllDifferent(_)))
                + 2 * usize::from(matches!(kind, Kind::Linear(..)))
        };
        for current in 0..3 {
            let kinds = constraints.iter().map(|constraint| &constraint.kind);
            kinds.filter(|kind| stage(kind) == current).for_each(|kind| survey.constraint(kind));
        }
        if let Some(objective) = objective {
            survey.sum(objective);
        }
        let too_wide = match settings.integers {
            IntegerEncoding::Order => {
                domains.iter().filter(|domain| domain.size() > WIDEST_FORCED_ORDER).count()
            }
            _ => 0,
        };
        let pairs = survey.pairs;
        let (layouts, origins) = survey.layouts();
        Self { pairs, too_wide, leading: Vec::new(), layouts, origins }
    }

    /// Whether the formula will mostly compare bounds, and not values.
    pub fn is_scheduling(constraints: &[Constraint]) -> bool {
        let kinds = || constraints.iter().map(|constraint| &constraint.kind);
        kinds()
            .any(|kind| matches!(kind, Kind::NoOverlap(_) | Kind::NoOverlap2d { .. } | Kind::Cumulative(_)))
            && !kinds().any(|kind| {
                matches!(
                    kind,
                    Kind::AllDifferent(_) | Kind::Inverse { .. } | Kind::Table(_) | Kind::Automaton(_)
                )
            })
    }
}

impl Survey<'_> {
    fn size(&self, var: Var) -> Int {
        self.domains[var.index()].size()
    }

    fn mark<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, mark: impl Fn(&mut Usage)) {
        for expr in exprs {
            match expr.as_affine() {
                Some((var, _)) => mark(&mut self.usage[var.index()]),
                None => self.sum(expr),
            }
        }
    }

    fn valued<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        self.mark(exprs, |usage| usage.valued = true);
    }

    /// Notes that the expressions are compared with one another, each in so many rows.
    fn meet<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, rows: Int) {
        let mut first_wide = None;
        for var in exprs.into_iter().flat_map(Expr::vars) {
            self.usage[var.index()].rows += rows;
            if self.size(var) > self.narrow {
                self.groups.join(*first_wide.get_or_insert(var.index()), var.index());
            }
        }
    }

    fn sum(&mut self, expr: &Expr) {
        self.meet([expr], 1);
        let wide: Vec<_> = expr.terms.iter().filter(|(var, _)| self.size(*var) > self.narrow).collect();
        let is_scaled = wide.iter().any(|(_, coefficient)| coefficient.abs() != wide[0].1.abs());
        if wide.len() > 2 || is_scaled || expr.terms.len() > 4 {
            wide.iter().for_each(|(var, _)| self.usage[var.index()].summed = true);
        }
    }

    fn intervals<'e>(&mut self, intervals: impl Iterator<Item = &'e Interval> + Clone, rows: Int) {
        self.meet(intervals.clone().map(|interval| &interval.size), 1);
        self.meet(intervals.flat_map(|interval| [&interval.start, &interval.end]), rows);
    }

    fn constraint(&mut self, kind: &Kind) {
        match kind {
            Kind::Clause(_)
            | Kind::All(_)
            | Kind::AtMostOne(_)
            | Kind::ExactlyOne(_)
            | Kind::Xor(_)
            | Kind::Circuit(_) => {}
            Kind::Linear(expr, domain) => self.linear(expr, domain),
            Kind::Function(function) => {
                let all = || function.arguments.iter().chain([&function.target]);
                if function.operator == Operator::Max {
                    self.meet(all(), 2);
                } else if let Some((remainder, _)) =
                    super::division::as_scaling(function, self.domains, self.settings)
                {
                    self.sum(&remainder);
                } else if super::product::can_tabulate(&function.arguments, self.domains, self.settings) {
                    self.valued(&function.arguments);
                    self.meet([&function.target], 1);
                } else if let Some(few) = self.few_valued_factor(function) {
                    self.meet(all(), 2);
                    if few.value_count(self.domains) > 2 || function.operator != Operator::Product {
                        self.mark(all(), |usage| usage.summed = true);
                    }
                } else {
                    self.meet(all(), 1);
                    self.mark(all(), |usage| usage.multiplied = true);
                }
            }
            Kind::AllDifferent(exprs) => {
                let is_valued = |var: Var| {
                    self.usage[var.index()].valued && self.size(var) <= self.settings.threshold(WIDEST_VALUED)
                };
                let has_values = exprs.iter().all(|expr| expr.terms.len() <= 1 && expr.vars().all(is_valued));
                self.valued(exprs);
                if !has_values && !super::all_different::prefers_values(exprs, self.domains, self.settings) {
                    self.meet(exprs, exprs.len() as Int);
                }
            }
            Kind::Element(element) => {
                self.valued([&element.index]);
                for entry in element.entries.iter().filter(|entry| !entry.terms.is_empty()) {
                    self.linear(&(entry - &element.target), &Domain::single(0));
                }
                if element.entries.iter().all(|entry| entry.terms.is_empty()) {
                    self.valued([&element.target]);
                }
            }
            Kind::Table(table) => self.valued(&table.columns),
            Kind::Automaton(automaton) => self.valued(&automaton.labels),
            Kind::Inverse { direct, inverse } => self.valued(direct.iter().chain(inverse)),
            Kind::Reservoir(reservoir) => {
                self.meet(reservoir.events.iter().map(|event| &event.time), reservoir.events.len() as Int);
                self.meet(reservoir.events.iter().map(|event| &event.change), 1);
            }
            Kind::Interval(interval) => self.sum(&(&(&interval.start + &interval.size) - &interval.end)),
            Kind::NoOverlap(intervals) => {
                let count = intervals.len() as Int;
                self.pairs += count * (count - 1) / 2;
                self.intervals(intervals.iter(), count / 2);
            }
            Kind::NoOverlap2d { rectangles, .. } => {
                let count = rectangles.len() as Int;
                self.pairs += count * (count - 1) / 2;
                self.intervals(rectangles.iter().map(|rectangle| &rectangle.x), count / 2);
                self.intervals(rectangles.iter().map(|rectangle| &rectangle.y), count / 2);
            }
            Kind::Cumulative(cumulative) => {
                let intervals = cumulative.tasks.iter().map(|task| &task.interval);

                self.meet(cumulative.tasks.iter().map(|task| &task.demand).chain([&cumulative.capacity]), 1);
                if prefers_time_points(cumulative, self.domains, self.settings) {
                    self.intervals(intervals.clone(), 1);
                    self.mark(intervals.flat_map(|interval| [&interval.start, &interval.end]), |usage| {
                        usage.timetabled = true
                    });
                } else {
                    self.intervals(intervals, cumulative.tasks.len() as Int);
                }
            }
        }
    }

    /// A factor or a divisor that can be taken value by value.
    fn few_valued_factor<'f>(&self, function: &'f Function) -> Option<&'f Expr> {
        let factors = &function.arguments[usize::from(function.operator != Operator::Product)..];
        let fewest = factors.iter().min_by_key(|factor| factor.value_count(self.domains));
        fewest.filter(|factor| factor.value_count(self.domains) <= super::product::few_values(self.settings))
    }

    fn linear(&mut self, expr: &Expr, domain: &Domain) {
        if let Some(Grid { index, .. }) = Grid::new(expr, domain, self.domains)
            && self.usage[index.index()].valued
            && expr.vars().all(|var| {
                self.size(var)
                    <= if var == index { WIDEST_INDEX } else { self.settings.threshold(WIDEST_VALUED) }
            })
        {
            self.usage[index.index()].is_index = true;
            return expr.vars().for_each(|var| self.usage[var.index()].valued = true);
        }
        let (min, max) = expr.bounds(self.domains);
        let is_disequality =
            expr.terms.len() <= 2 && Domain::range(min, max).without(domain).fixed().is_some();
        let is_equality = expr.terms.len() <= 2 && domain.fixed().is_some();
        if let [(first, 1), (second, -1)] | [(first, -1), (second, 1)] = expr.terms[..]
            && domain.fixed() == Some(expr.offset)
        {
            [first, second].iter().for_each(|var| self.usage[var.index()].copies += 1);
        }
        let all_narrow = expr.vars().all(|var| self.size(var) <= self.settings.threshold(256));
        match expr.terms.len() {
            // A bound on a one-hot variable is a clause over its values.
            1 if all_narrow && !is_disequality && !is_equality && self.size(expr.terms[0].0) <= 8 => {}
            1 | 2 if all_narrow && is_disequality => {
                expr.vars().for_each(|var| self.usage[var.index()].valued = true)
            }
            1 | 2 if all_narrow && is_equality && expr.vars().all(|var| self.size(var) <= self.narrow) => {}
            _ => self.sum(expr),
        }
    }

    fn layouts(mut self) -> (Vec<Layout>, Vec<(Var, Int)>) {
        #[derive(Clone, Copy, Default)]
        struct Group {
            widest: Int,
            least: Option<Int>,
            copies: Int,
            rows: Int,
            order_clauses: Int,
            summed: bool,
            multiplied: bool,
        }
        let mut groups: rustc_hash::FxHashMap<usize, Group> = Default::default();
        for (index, (domain, usage)) in self.domains.iter().zip(&self.usage).enumerate() {
            if domain.size() > self.narrow {
                let group = groups.entry(self.groups.find(index)).or_default();
                group.widest = group.widest.max(domain.max() - domain.min() + 1);
                group.least = Some(group.least.map_or(domain.min(), |least| least.min(domain.min())));
                group.copies += usage.copies;
                group.rows += usage.rows + 1;
                group.order_clauses += (usage.rows + 1) * domain.size();
                group.summed |= usage.summed;
                group.multiplied |= usage.multiplied;
            }
        }
        let mut origins = Vec::new();
        for (index, domain) in
            self.domains.iter().enumerate().filter(|&(index, _)| self.usage[index].copies > 0)
        {
            let least = groups
                .get(&self.groups.find(index))
                .and_then(|group| group.least)
                .filter(|&least| least <= domain.min());
            let is_near = |least: &Int| domain.max() - least <= MOST_PADDING * (domain.max() - domain.min());
            origins.extend(least.filter(is_near).map(|least| (Var::from_index(index), least)));
        }
        let factors = self
            .domains
            .iter()
            .enumerate()
            .filter(|&(index, domain)| self.usage[index].multiplied && starts_near_zero(domain));
        origins.extend(factors.map(|(index, _)| (Var::from_index(index), 0)));
        let (settings, tallness) = (self.settings, if self.pairs <= MOST_TALL_PAIRS { TALLNESS } else { 1 });
        let choose = |(index, (domain, usage)): (usize, (&Domain, &Usage))| {
            let size = domain.size();
            let order = Layout::Order { valued: usage.valued };
            if size <= 2 {
                return order;
            }
            if let Some(layout) = forced(size, settings) {
                return if matches!(layout, Layout::Order { .. }) { order } else { layout };
            }
            if usage.rows == 0
                && !usage.timetabled
                && (usage.is_index
                    || size <= settings.threshold(if usage.valued { WIDEST_VALUED } else { 32 }))
            {
                return Layout::OneHot;
            }
            let Some(group) = groups.get(&self.groups.find(index)).filter(|_| size > self.narrow) else {
                return order;
            };
            let per_row = group.order_clauses / group.rows;
            let stays_in_order = usage.timetabled && size <= WIDEST_FORCED_ORDER
                || usage.valued && size <= settings.threshold(WIDEST_VALUED)
                || size <= settings.threshold(1024) && 4 * size < domain.max() - domain.min()
                || per_row <= settings.threshold(SHORT_ROW) && size <= settings.threshold(2048);
            match () {
                () if stays_in_order && !usage.multiplied => order,
                () if group.multiplied && !multiplies_digits(group.widest, settings) => Layout::BITS,
                () if group.summed || group.multiplied || group.copies * 2 > group.rows => {
                    Layout::Digits { radix: RADIX, places: Digits::fewest_places(group.widest - 1, RADIX) }
                }
                () => compared_digits(group.widest, settings.threshold(LARGEST_RADIX), tallness),
            }
        };
        (self.domains.iter().zip(&self.usage).enumerate().map(choose).collect(), origins)
    }
}

/// The least radix that covers `width` with as few digits, two at least, as `largest` would.
fn compared_digits(width: Int, largest: Int, tallness: Int) -> Layout {
    let largest = largest.max(2);
    // Each further digit adds rows, so very wide numbers do better with smaller digits.
    let largest = if width > largest * largest { (largest / 2).max(2) } else { largest };
    let places = ((width - 1).ilog(largest) + 1).max(2);
    let radix = (2..largest).find(|radix| tallness * radix.pow(places) >= width).unwrap_or(largest);
    Layout::Digits { radix, places: places as usize }
}
