//! Writes a single manual page for the command and all of its subcommands.

use clap::Command;
use clap_mangen::Man;
use std::io::{self, Write};

/// Writes text with its line breaks kept, escaped so that roff does not read it as requests.
fn write_verbatim(out: &mut impl Write, text: impl ToString) -> io::Result<()> {
    writeln!(out, ".PP\n.nf")?;
    for line in text.to_string().lines() {
        let escaped = line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
        writeln!(out, "\\&{escaped}")?;
    }
    writeln!(out, ".fi")
}

pub fn write(command: Command, out: &mut impl Write) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    command.get_after_help().map_or(Ok(()), |text| write_verbatim(out, text))?;
    for subcommand in command.get_subcommands() {
        let (page, mut sections) = (Man::new(subcommand.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        writeln!(out, ".SH \"HD44780 {}\"", subcommand.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        subcommand.get_after_help().map_or(Ok(()), |text| write_verbatim(out, text))?;
    }
    Ok(())
}
