//! Models and responses as files.

mod formats;
mod limits;
mod mutation;
mod refusals;

use std::io::Write;

use clausal::io::{Format, parse_model, write_model};
use clausal::proto::CpModelProto;

const EVERY_KIND: &str = include_str!("every_kind.txtpb");
const FORMATS: [Format; 3] = [Format::Binary, Format::Text, Format::Json];

fn model(text: &str) -> CpModelProto {
    parse_model(text.as_bytes()).unwrap()
}

fn written(model: &CpModelProto, format: Format) -> Vec<u8> {
    let mut content = Vec::new();
    write_model(&mut content, model, format).unwrap();
    content
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}
