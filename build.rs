//! Turns `proto/` into Rust types, and into the field tables that the file formats are driven by.
//! Neither needs `protoc`, and tables built here cost nothing when the program starts.

use std::error::Error;
use std::fmt::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

use protox::prost_reflect::{DescriptorPool, Kind};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_source_info(true).open_files(["model.proto", "response.proto"])?;
    prost_build::Config::new().compile_fds(compiler.file_descriptor_set())?;

    compiler.open_file("parameters.proto")?;
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    fs::write(folder.join("schema.rs"), field_tables(&compiler.descriptor_pool())?)?;
    Ok(())
}

/// One `static` per message, in the types of `src/io/schema.rs`.
fn field_tables(pool: &DescriptorPool) -> Result<String, fmt::Error> {
    let mut code = String::new();
    for message in pool.all_messages() {
        let (name, table) = (message.name(), table_name(message.name()));
        writeln!(code, "pub static {table}: MessageType = MessageType {{ name: {name:?}, fields: &[")?;
        for field in message.fields() {
            let kind = match field.kind() {
                Kind::Bool => "Bool".to_owned(),
                Kind::Int32 => "Int32".to_owned(),
                Kind::Int64 => "Int64".to_owned(),
                Kind::Double => "Double".to_owned(),
                Kind::String => "String".to_owned(),
                Kind::Message(inner) => format!("Message(&{})", table_name(inner.name())),
                Kind::Enum(inner) => {
                    let values = inner.values().map(|value| (value.name().to_owned(), value.number()));
                    format!("Enum(&{:?})", values.collect::<Vec<_>>())
                }
                other => unimplemented!("the file formats know no field of type {other:?}"),
            };
            // Files tell the two `level_changes` apart by value. Only Rust needs a second name.
            let (name, json_name) = match field.name() {
                "constant_level_changes" => ("level_changes", "levelChanges"),
                name => (name, field.json_name()),
            };
            let (number, repeated, exclusive) =
                (field.number(), field.is_list(), field.containing_oneof().is_some());
            writeln!(
                code,
                "Field {{ name: {name:?}, json_name: {json_name:?}, number: {number}, kind: Kind::{kind}, \
                 repeated: {repeated}, exclusive: {exclusive} }},"
            )?;
        }
        writeln!(code, "] }};")?;
    }
    Ok(code)
}

/// `CpModelProto` becomes `CP_MODEL_PROTO`.
fn table_name(message: &str) -> String {
    let mut name = String::new();
    for letter in message.chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_uppercase());
    }
    name
}
