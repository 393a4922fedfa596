//! Validation, checking, objective scaling and the builder, through the public API.

mod builder;
mod checking;
mod everyday;
mod guidance;
mod scaling;
mod solver;
mod validation;

use clausal::proto::CpModelProto;

fn parse(text: &str) -> CpModelProto {
    clausal::io::parse_model(text.as_bytes()).unwrap_or_else(|error| panic!("{error} in {text}"))
}
