//! What the README and the manual show is what the binary does.

use crate::support::{Folder, Run, trace};
use hd44780_trace::check::Rule;
use std::{fs, path::PathBuf};

fn root() -> PathBuf {
    trace("..")
}

fn page(name: &str) -> String {
    fs::read_to_string(root().join(name)).unwrap()
}

/// The fenced blocks in a language; there is at least one.
fn blocks(name: &str, language: &str) -> Vec<String> {
    let text = page(name);
    let rests = text.split(&format!("```{language}\n")).skip(1).collect::<Vec<_>>();
    assert!(!rests.is_empty(), "{name}");
    rests.into_iter().map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn commands_print_what_is_shown() {
    for name in ["README.md", "docs/captures.md", "docs/shell.md"] {
        for block in blocks(name, "console") {
            let (line, shown) = block.split_once('\n').unwrap();
            let (_, arguments) = line.split_once(" -- ").or(line.split_once("hd44780 ")).unwrap();
            let run = Run::of(Folder::new().command(arguments).current_dir(root()));
            assert_eq!(run.stdout, shown, "{name}");
        }
    }
}

#[test]
fn the_example_script_passes() {
    let folder = Folder::with("drivers/rs_lcm1602_3f_16x2.vcd");
    folder.feed("verify in.vcd -", &blocks("docs/notation.md", "lcd")[0]).exits(0);
}

#[test]
fn every_rule_is_described() {
    let rules = page("docs/rules.md");
    Rule::ALL.iter().for_each(|rule| assert!(rules.contains(&format!("`{rule}`")), "{rule}"));
}

#[test]
fn troubleshooting_names_every_fault_trace() {
    let troubleshooting = page("docs/troubleshooting.md");
    for entry in fs::read_dir(trace("faults")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let name = file.split('_').next().unwrap();
        assert!(troubleshooting.contains(&format!("`{name}`")), "{name}");
    }
}
