//! GW Instek's tables have no row of names, but a block of settings above each channel's columns.

use super::{cell, headings::Headings, settings::Settings};

/// The last row before the samples.
pub(super) const MARK: &str = "Waveform Data";
/// ADC counts in one vertical division of the oscilloscope's screen.
const COUNTS_IN_DIVISION: f64 = 25.0;

/// In Detail mode a channel has a column of times and one of volts. In Fast mode, and on older
/// models, it has only ADC counts. On failure, returns the error message.
pub(super) fn headings(settings: &Settings, first_row: &[String]) -> Result<Headings, String> {
    let [sources, labels, scales] =
        ["Source", "Label", "Vertical Scale"].map(|key| settings.all(key));
    let filled: Vec<_> =
        (0..first_row.len()).filter(|&at| !first_row[at].trim().is_empty()).collect();
    let is_detailed = filled.len() == 2 * sources.len();
    if !is_detailed && filled.len() != sources.len() {
        let counts = (filled.len(), sources.len());
        return Err(format!("{} columns do not fit the {} channels above", counts.0, counts.1));
    }
    let mut headings = Headings {
        names: vec![String::new(); first_row.len()],
        units: Vec::new(),
        scales: vec![None; first_row.len()],
    };
    for (channel, columns) in filled.chunks(1 + usize::from(is_detailed)).enumerate() {
        let label = labels.get(channel).filter(|label| !label.is_empty());
        let name = label.unwrap_or(&sources[channel]);
        let (column, scale) = match *columns {
            [times, volts] => {
                headings.names[times] = "Time".into();
                (volts, 1.0)
            }
            _ => {
                let division = scales.get(channel).and_then(|own| cell::float(own.as_bytes()));
                let missing = "the samples are counts, and a channel's Vertical Scale is missing";
                (columns[0], division.ok_or(missing)? / COUNTS_IN_DIVISION)
            }
        };
        (headings.names[column], headings.scales[column]) = ((*name).into(), Some(scale as f32));
    }
    Ok(headings)
}
