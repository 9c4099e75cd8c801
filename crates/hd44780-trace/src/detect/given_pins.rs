//! Finds the channels that `--pins` names.

use crate::{
    Pins,
    names::{Role, ends_path, indexed},
    parse::Info,
    printable::{listed, quoted},
};

/// The channels that a name may mean: by exact name, then ignoring case, then by a suffix of the path.
fn channels_named(info: &Info, name: &str) -> Vec<u8> {
    let those = |names: &[String], test: &dyn Fn(&str) -> bool| -> Vec<u8> {
        (0..).zip(names).filter(|own| test(own.1)).map(|own| own.0).collect()
    };
    let first = |found: Vec<u8>| found.into_iter().take(1).collect();
    let tries = [
        first(those(&info.channels, &|own| own == name)),
        first(those(&info.channels, &|own| own.eq_ignore_ascii_case(name))),
        those(&info.selection.paths, &|path| ends_path(path, name)),
        those(&info.channels, &|own| ends_path(own, name)),
    ];
    tries.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

fn channel(info: &Info, name: &str) -> Result<Option<u8>, String> {
    let mut found = channels_named(info, name);
    // An analyzer's `D7` is what `D[7:4]` means.
    if let Some((vector, index)) = indexed(name).filter(|_| found.is_empty()) {
        found = channels_named(info, &format!("{vector}{index}"));
    }
    let names = found.iter().map(|&channel| &info.channels[usize::from(channel)]);
    match found[..] {
        [] | [_] => Ok(found.first().copied()),
        _ => Err(format!("--pins: {} can be any of {}", quoted(name), listed(names))),
    }
}

/// The channels of a signal or a vector, least significant first.
fn lookup(info: &Info, name: &str) -> Result<Vec<u8>, String> {
    if let Some((_, channels)) = info.selection.wanted.iter().find(|own| own.0 == name) {
        return Ok(channels.clone());
    }
    let number = name.trim_start_matches('#').parse().ok();
    let numbered = number.filter(|&number| usize::from(number) < info.channels.len());
    if let Some(channel) = channel(info, name)?.or(numbered) {
        return Ok(vec![channel]);
    }
    let bits = (0..64).filter_map(|index| channel(info, &format!("{name}[{index}]")).transpose());
    let vector = bits.collect::<Result<Vec<_>, _>>()?;
    if vector.is_empty() {
        let known = listed(info.channels.iter().filter(|name| !name.is_empty()));
        let known = if known.is_empty() { "none, as it is a log".into() } else { known };
        return Err(format!(
            "--pins: there is no channel {}; the capture has: {known}",
            quoted(name)
        ));
    }
    Ok(vector)
}

/// The channel of each signal that `pins` names.
pub(super) fn resolve(pins: &Pins, info: &Info) -> Result<Vec<(Role, u8)>, String> {
    let mut resolved: Vec<(Role, u8)> = Vec::new();
    let singles = pins.given.iter().map(|(role, name)| (Some(*role), name));
    for (role, name) in singles.chain(pins.bus.iter().map(|name| (None, name))) {
        let channels = lookup(info, name)?;
        let misfit =
            |advice| format!("--pins: {} is {} bits wide; {advice}", quoted(name), channels.len());
        let roles: Vec<_> = match role {
            Some(role) if channels.len() == 1 => vec![role],
            Some(_) => return Err(misfit("name one of them, as in `port[3]`")),
            None => Role::data_lines(channels.len())
                .ok_or_else(|| misfit("data needs 4 or 8, as in `port[7:4]`"))?
                .collect(),
        };
        if resolved.iter().any(|taken| channels.contains(&taken.1)) {
            return Err(format!("--pins: channel {} is given twice", quoted(name)));
        }
        resolved.extend(roles.into_iter().zip(channels));
    }
    Ok(resolved)
}
