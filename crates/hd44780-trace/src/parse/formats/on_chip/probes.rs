//! Joins the columns into the signals of a design, and names those.
//!
//! Synthesis keeps one name for each net, from any level of the hierarchy. So a probe's path does not show
//! whether it is a port, and all signals are declared in the same scope.

use super::header::Column;
use crate::{
    names::indexed,
    parse::{
        ReadOptions,
        design::{Design, Driver},
    },
};
use std::collections::{HashMap, HashSet};

/// What Vivado and Quartus add to the name of the net that drives an output port.
const PORT_SUFFIXES: [&str; 3] = ["_OBUF", "~reg0", "~output"];

/// A probe column's number, and the bit of its signal at which the column starts.
pub(super) type Part = (usize, u32);

pub(super) struct Probes {
    pub design: Design,
    /// The parts of each signal, from the least significant.
    pub signals: Vec<Vec<Part>>,
}

/// The columns of each signal, from the least significant. SignalTap has a column for each bit of
/// a vector, and Vivado may split one into slices such as `db[7:4]` and `db_1[3:0]`.
fn joined(columns: &[Column]) -> Vec<Vec<usize>> {
    let paths: HashSet<_> = columns.iter().map(|column| column.path.as_str()).collect();
    let mut vectors = HashMap::<_, Vec<_>>::new();
    for (number, Column { path, .. }) in columns.iter().enumerate() {
        let stem = path.trim_end_matches(|own: char| own.is_ascii_digit()).strip_suffix('_');
        let stem = stem.filter(|stem| paths.contains(stem)).unwrap_or(path);
        vectors.entry(stem).or_default().push(number);
    }
    let mut signals = Vec::new();
    for mut slices in vectors.into_values() {
        slices.sort_by_key(|&number| columns[number].range);
        let adjoin = |pair: &[usize]| match [pair[0], pair[1]].map(|own| columns[own].range) {
            [Some(low), Some(high)] => {
                low.0 >= low.1 && high.0 >= high.1 && low.0.checked_add(1) == Some(high.1)
            }
            _ => false,
        };
        let width = || slices.iter().map(|&number| columns[number].width()).sum::<u32>();
        match slices.windows(2).all(adjoin) && width() <= u64::BITS {
            true => signals.push(slices),
            false => signals.extend(slices.into_iter().map(|number| vec![number])),
        }
    }
    signals.sort();
    signals
}

fn last_part(path: &str) -> &str {
    path.rsplit(['/', '|']).next().unwrap_or(path)
}

/// The name that the designer wrote.
fn own_name(path: &str) -> &str {
    let name = last_part(path);
    PORT_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name)
}

impl Probes {
    /// Signals get their short names, unless one is ambiguous or the options use the file's longer name.
    pub fn new(columns: &[Column], options: &ReadOptions) -> Self {
        let given = options.pins.channels().chain(options.wanted.iter().map(String::as_str));
        let given: Vec<_> = given.map(|name| indexed(name).map_or(name, |own| own.0)).collect();
        let is_given = |name: &&str| given.iter().any(|own| own.eq_ignore_ascii_case(name));

        let joined = joined(columns);
        let path = |slices: &[usize]| {
            let paths = slices.iter().map(|&number| columns[number].path.as_str());
            paths.min_by_key(|path| path.len()).unwrap_or_default()
        };
        let mut namesakes = HashMap::<_, HashSet<_>>::new();
        for path in joined.iter().map(|slices| path(slices)) {
            namesakes.entry(own_name(path).to_lowercase()).or_default().insert(path);
        }

        let (mut design, mut signals) = (Design::new(), Vec::new());
        for (slices, signal) in joined.iter().zip(0..) {
            let (path, mut parts, mut width) = (path(slices), Vec::new(), 0);
            for &number in slices {
                parts.push((number, width));
                width += columns[number].width();
            }
            let is_unique = namesakes[&own_name(path).to_lowercase()].len() == 1;
            let usual = if is_unique { own_name(path) } else { path };
            let name = [path, last_part(path)].into_iter().find(is_given).unwrap_or(usual);
            let [lowest, highest] = [0, slices.len() - 1].map(|own| columns[slices[own]].range);
            let range = highest.zip(lowest).map(|(highest, lowest)| (highest.0, lowest.1));
            design.declare(signal, name, width, range, Driver::Connection);
            signals.push(parts);
        }
        Self { design, signals }
    }

    /// The column that holds a bit of a signal, and which of its bits that is.
    pub fn locate(&self, (signal, bit): (u32, u32)) -> (usize, u32) {
        let parts = &self.signals[signal as usize];
        let (column, shift) = parts[parts.partition_point(|part| part.1 <= bit) - 1];
        (column, bit - shift)
    }
}
