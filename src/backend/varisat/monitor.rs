//! Watches and stops varisat through its proof stream, the only hook that it has.
//!
//! There are two ways to stop. An I/O error works anywhere, but ruins the solver. Unwinding keeps all that it has
//! learned, but is right in one place only: where varisat logs a conflict, it has backtracked and has not yet stored
//! the learned clause, so leaving from there loses that clause and nothing else.

use std::cell::{Ref, RefCell};
use std::io::{self, BufReader, Read, Write};
use std::rc::Rc;

use varisat_internal_proof::ProofStep;
use varisat_internal_proof::binary_format::Parser;

use crate::backend::Budget;

pub(super) const CAN_PAUSE: bool = cfg!(panic = "unwind");

/// The number 0 in the proof format.
const ZERO: u8 = 1;

/// The payload that unwinds out of a search.
pub(super) struct Paused;

/// Clones share their state.
#[derive(Clone, Default)]
pub(super) struct Monitor(Rc<RefCell<State>>);

#[derive(Default)]
struct State {
    parser: Parser,
    /// Starts at the start of a step.
    unparsed: Vec<u8>,
    /// The length at which to parse again. It doubles, so that a huge step takes linear time.
    next_parse: usize,
    /// Bytes that varisat's buffer will send again, because we unwound instead of accepting them.
    repeated: usize,
    /// An error was returned. varisat's buffer then sends its bytes again, which would parse as nonsense.
    has_failed: bool,
    conflicts: u64,
    units: Vec<varisat::Lit>,
    /// The budget of the running search, and the conflict count when it began.
    running: Option<(Budget, u64)>,
}

impl Monitor {
    pub fn enforce(&self, budget: Option<&Budget>) {
        let state = &mut *self.0.borrow_mut();
        state.running = budget.map(|budget| (budget.clone(), state.conflicts));
    }

    pub fn conflicts(&self) -> u64 {
        self.0.borrow().conflicts
    }

    pub fn units(&self) -> Ref<'_, [varisat::Lit]> {
        Ref::map(self.0.borrow(), |state| state.units.as_slice())
    }
}

impl State {
    /// Consumes the complete steps. Returns whether varisat is in the middle of logging a conflict.
    fn parse(&mut self) -> bool {
        // Padding completes the last step, and can only make its lists look shorter than they are.
        let padding = BufReader::with_capacity(64, io::repeat(ZERO)).take(u64::MAX);
        let mut source = self.unparsed.as_slice().chain(padding);
        let mut left = self.unparsed.len();
        let mut is_in_conflict = false;
        while left > 0 {
            let Ok(step) = self.parser.parse_step(&mut source) else { break };
            let (rest, padding) = source.get_ref();
            // Simplification also derives clauses, but each from a single other.
            let learned = match step {
                ProofStep::AtClause { clause, propagation_hashes: [_, _, ..], .. } => Some(clause),
                _ => None,
            };
            if padding.limit() < u64::MAX {
                is_in_conflict = learned.is_some_and(|clause| !clause.is_empty());
                break;
            }
            left = rest.len();
            self.conflicts += u64::from(learned.is_some());
            match step {
                ProofStep::AtClause { clause: &[unit], .. } => self.units.push(unit),
                ProofStep::UnitClauses { units } => self.units.extend(units.iter().map(|unit| unit.0)),
                _ => {}
            }
        }
        self.unparsed.drain(..self.unparsed.len() - left);
        self.next_parse = 2 * left;
        is_in_conflict
    }
}

impl Write for Monitor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let state = &mut *self.0.borrow_mut();
        if state.has_failed {
            return Err(io::Error::other("out of budget"));
        }
        state.unparsed.extend_from_slice(&bytes[std::mem::take(&mut state.repeated)..]);
        let is_in_conflict = state.unparsed.len() >= state.next_parse && state.parse();
        let Some((budget, start)) = &state.running else { return Ok(bytes.len()) };
        let is_interrupted = budget.interrupt.is_raised();
        let is_spent = budget.conflicts.is_some_and(|limit| state.conflicts - start >= limit);
        if CAN_PAUSE && is_in_conflict && (is_spent || is_interrupted) {
            state.repeated = bytes.len();
            state.unparsed.clear();
            state.next_parse = 0;
            std::panic::resume_unwind(Box::new(Paused));
        }
        if is_interrupted || (is_spent && !CAN_PAUSE) {
            state.has_failed = true;
            return Err(io::Error::other("out of budget"));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().parse();
        Ok(())
    }
}
