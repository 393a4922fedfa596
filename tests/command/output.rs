//! No answer and no file is lost on the way out.

use std::fs;

use crate::Shell;

#[test]
fn a_stream_keeps_what_it_holds() {
    let shell = Shell::new();
    shell.run("echo earlier > log; clausal solve model -o /dev/stdout >> log");
    shell.run("{ echo earlier; clausal solve model -o /dev/fd/3 3>&1; echo later; } > shared");
    assert!(shell.read("log").starts_with("earlier\nstatus     OPTIMAL"));
    assert!(
        shell.read("shared").starts_with("earlier\nstatus") && shell.read("shared").ends_with("= 2\nlater\n")
    );
}

#[test]
fn a_bad_place_is_refused_before_the_model_is_read() {
    let shell = Shell::new();
    shell.run("echo kept > locked; chmod a-w locked; ln -s loop loop; mkdir -p proof/proof.drat");
    for (flags, reason) in [
        ("-o results/", "cannot write results/: is a directory"),
        ("-o locked", "cannot write locked: it is read-only"),
        ("-o loop", "cannot write loop"),
        ("-o /dev/stdin < model", "open for reading only"),
        (&format!("-o {}", "n".repeat(300)), "cannot write nnn"),
        ("--proof proof", "cannot write proof/proof.drat"),
    ] {
        shell.run(&format!("clausal solve missing {flags}")).assert_fails(1, reason);
    }
    assert_eq!(shell.read("locked"), "kept\n");
}

#[test]
fn a_dangling_link_is_followed() {
    let shell = Shell::new();
    shell.run("mkdir runs; ln -s runs/new latest; clausal solve model -o latest");
    assert!(fs::symlink_metadata(shell.folder.path().join("latest")).unwrap().is_symlink());
    assert!(shell.read("runs/new").contains("OPTIMAL"));
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let shell = Shell::new();
    shell.run("ln -s same link");
    for call in [
        "compare model --csv same --plot ./same",
        "compare model --csv same --plot link",
        "compare model --csv - --plot -",
        "solve model --proof proof -o proof/formula.cnf",
    ] {
        shell.run(&format!("clausal {call}")).assert_fails(2, "two outputs go to");
    }
}

#[test]
fn an_answer_that_cannot_be_saved_is_printed() {
    // The pipe opens once the output has been probed, and its folder is gone before the model has come.
    let script =
        "mkdir runs; mkfifo pipe; { rmdir runs; cat model; } > pipe & clausal solve pipe -o runs/answer";
    let run = Shell::new().run(script);
    run.assert_fails(1, "its content went to standard output");
    assert!(run.text().contains("objective  41\n"));
}

#[test]
fn a_control_character_stays_out_of_the_plot() {
    let script = r#"ln -s "$(command -v sh)" "$(printf 'a\001<b')"
        clausal compare model --backends varisat --external "$(printf './a\001<b {}')" --plot -"#;
    let run = Shell::new().run(script);
    assert!(run.text().contains(">external a?&lt;b: "), "{}", run.text());
}
