//! Reading a file within limits.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::error::ReadError;
use super::{detect, source};
use crate::limits::{Interrupt, Pace};
use crate::proto::{CpModelProto, CpSolverResponse};

/// One file or stream, to be read to its end. By default it stops only when the machine's memory runs out.
pub struct Reader<'a> {
    source: Box<dyn Read + 'a>,
    interrupt: Interrupt,
}

impl<'a> Reader<'a> {
    /// Reads all that is left in `source`.
    pub fn new(source: impl Read + 'a) -> Self {
        Self { source: Box::new(source), interrupt: Interrupt::default().with_memory_limit_mb(0) }
    }

    /// Reads a file, whatever its extension.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let file = File::open(path)?;
        source::check_size(file.metadata()?.len())?;
        Ok(Self::new(file))
    }

    /// Gives up with [`ReadError::Stopped`] when `interrupt` is raised, except while the source itself blocks.
    #[must_use]
    pub fn within(mut self, interrupt: &Interrupt) -> Self {
        self.interrupt = interrupt.clone();
        self
    }

    /// Reads a model. Whether it makes sense is for [`validate`](crate::validate) to say.
    pub fn model(self) -> Result<CpModelProto, ReadError> {
        self.parse(detect::model)
    }

    /// Reads a response.
    pub fn response(self) -> Result<CpSolverResponse, ReadError> {
        self.parse(detect::response)
    }

    fn parse<T>(self, parse: impl FnOnce(&[u8], &Pace) -> Result<T, ReadError>) -> Result<T, ReadError> {
        let pace = Pace::new(&self.interrupt);
        parse(&source::read_all(self.source, &pace)?, &pace)
    }
}
