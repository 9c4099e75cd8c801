//! Waveforms as oscilloscopes save them: in volts, with noise and an overshoot at each edge.

use super::{
    pack::Members,
    traffic::{MICROS, Wave},
};

/// The first sample's time, before the trigger.
pub const START: f64 = -1e-3;
const PERIOD: f64 = MICROS as f64 * 1e-6;

pub fn volts(wave: &Wave, channel: usize) -> Vec<f32> {
    let levels = wave.channel(channel);
    let sample = |(index, &level): (usize, &bool)| {
        let is_edge = levels[index.saturating_sub(1)] != level;
        let overshoot = f32::from(is_edge) * if level { 0.4 } else { -0.4 };
        3.3 * f32::from(level) + overshoot + [0.04, -0.08, 0.0, 0.12, -0.04][(index + channel) % 5]
    };
    levels.iter().enumerate().map(sample).collect()
}

/// A line for each sample, from its number, its time and its channels' volts.
fn rows(wave: &Wave, row: impl Fn(usize, String, Vec<String>) -> String) -> String {
    let channels: Vec<_> = (0..wave.names.len()).map(|channel| volts(wave, channel)).collect();
    let line = |index: usize| {
        let cells = channels.iter().map(|volts| format!("{:.2e}", volts[index])).collect();
        row(index, format!("{:.5e}", START + index as f64 * PERIOD), cells) + "\r\n"
    };
    (0..wave.samples.len()).map(line).collect()
}

fn timed_rows(wave: &Wave) -> String {
    rows(wave, |_, time, cells| format!("{time},{}", cells.join(",")))
}

/// A cell for each channel, by its number from 1.
fn each(wave: &Wave, cell: impl Fn(usize) -> String) -> String {
    (1..=wave.names.len()).map(cell).collect::<Vec<_>>().join(",")
}

/// Each maker's layout, with the name that it gives the first channel.
pub fn tables(wave: &Wave) -> Vec<(&'static str, &'static str, String)> {
    let (names, units) = (each(wave, |n| format!("CH{n}")), each(wave, |_| "Volt".into()));
    let with_unit = each(wave, |n| format!("CH{n}V"));
    let beside = |index: usize, time: String, cells: Vec<String>| {
        let setting = |n: usize| match index {
            0 => "Record Length,2500,Points".into(),
            6 => format!("Source,CH{n},"),
            10 => "Horizontal Units,s,".into(),
            _ => ",,".to_owned(),
        };
        each(wave, |n| format!("{},{time},{},", setting(n), cells[n - 1]))
    };
    let detailed: Vec<_> =
        (0..wave.names.len()).map(|channel| instek(wave, channel, true)).collect();
    vec![
        (
            "Rigol DS1000Z",
            "CH1",
            format!("X,{names},Start,Increment,\nSequence,{units},{START:e},{PERIOD:e}\n")
                + &rows(wave, |index, _, cells| format!("{index},{},", cells.join(","))),
        ),
        ("Rigol DS1000E", "CH1", format!("X,{names},\nSecond,{units},\n{}", timed_rows(wave))),
        ("Rigol DHO, with times", "CH1V", format!("Time(s),{with_unit}\n{}", timed_rows(wave))),
        (
            "Rigol DHO",
            "CH1V",
            format!("{with_unit},t0 ={START:e}, tInc = {PERIOD:e},\n")
                + &rows(wave, |_, _, cells| cells.join(",") + ",,"),
        ),
        (
            "Siglent",
            "CH1",
            format!(
                "Record Length,Analog:1400\nSample Interval,CH1:1.0E-05\nHorizontal Units,s,,\n\n\
                 Source,{names}\nSecond,{units}\n{}",
                timed_rows(wave)
            ),
        ),
        (
            "Tektronix",
            "probe1",
            format!(
                "Model,MDO3024\n\nHorizontal Units,s,\nSample Interval,1e-05,\n,,\nLabel,{}\nTIME,{names}\n{}",
                each(wave, |n| format!("probe{n}")),
                timed_rows(wave)
            ),
        ),
        ("Tektronix TDS", "CH1", rows(wave, beside)),
        (
            "Keysight",
            "1",
            format!(
                "x-axis,{}\nsecond,{units}\n-1.01E-03,,\n{}",
                each(wave, |n| n.to_string()),
                timed_rows(wave)
            ),
        ),
        (
            "Tektronix with Peak Detect",
            "CH1",
            format!(
                "Horizontal Units,S,\nTIME,{}\n",
                each(wave, |n| format!("CH{n},CH{n} Peak Detect"))
            ) + &rows(wave, |_, time, cells| {
                format!("{time},{}", each(wave, |n| format!("{0},{0}", cells[n - 1])))
            }),
        ),
        (
            "Owon",
            "CH1(mV)",
            format!("#,Time(ms),{}\n", each(wave, |n| format!("CH{n}(mV)")))
                + &rows(wave, |index, time, cells| {
                    let left = time.parse::<f64>().unwrap() * -1e3;
                    format!("{index},{left:.7},{}", millivolts(&cells))
                }),
        ),
        ("GW Instek", "CH1", pasted(&detailed)),
        ("GW Instek, with LF", "CH1", pasted(&detailed).replace('\r', "")),
        (
            "settings between names and units",
            "CH1",
            format!(
                "Channel Data,{names}\nProbe,{}\nInverted,{}\nTime (s),{}\n{}",
                each(wave, |_| "10".into()),
                each(wave, |n| if n == 1 { "YES" } else { "NO" }.into()),
                each(wave, |_| "Voltage (V)".into()),
                timed_rows(wave)
            ),
        ),
        (
            "units in the cells",
            "CH1",
            format!("Time,{names}\n")
                + &rows(wave, |_, time, cells| {
                    let cell = |n: usize| match cells[n - 1].parse::<f32>().unwrap() {
                        volts @ 1.0.. => format!("{volts:.2} V"),
                        volts => format!("{:.0}mV", volts * 1e3),
                    };
                    format!("{time} s,{}", each(wave, cell))
                }),
        ),
    ]
}

/// Files as `paste -d,` joins them.
pub fn pasted(files: &[String]) -> String {
    let lines: Vec<Vec<_>> =
        files.iter().map(|file| file.split_terminator('\n').collect()).collect();
    let row =
        |index: usize| lines.iter().map(|own| own[index]).collect::<Vec<_>>().join(",") + "\n";
    (0..lines[0].len()).map(row).collect()
}

/// GW Instek's file of one channel, with times and volts or else with counts.
pub fn instek(wave: &Wave, channel: usize, is_detailed: bool) -> String {
    let head = format!(
        "Format,1.0B,\r\nMemory Length,100,\r\nSource,CH{},\r\nLabel, ,\r\nVertical Scale,2.000E+00,\r\n\
         Horizontal Units,S,\r\nSampling Period,1.000E-05,\r\nWaveform Data,\r\n",
        channel + 1
    );
    head + &rows(wave, |_, time, cells| match is_detailed {
        true => format!("{time},{},", cells[channel]),
        false => format!("{:.0},", cells[channel].parse::<f32>().unwrap() * 12.5),
    })
}

fn millivolts(cells: &[String]) -> String {
    let scaled = cells.iter().map(|cell| format!("{:.2}", cell.parse::<f32>().unwrap() * 1e3));
    scaled.collect::<Vec<_>>().join(",")
}

/// Layouts that count samples from 0 and have no times, with the name of the first channel.
pub fn counted_tables(wave: &Wave) -> Vec<(&'static str, String)> {
    let (names, headings) =
        (each(wave, |n| format!("CH{n}")), each(wave, |n| format!("CH{n}_Voltage(mV)")));
    let counted = rows(wave, |index, _, cells| format!("{index},{}", millivolts(&cells)));
    let fast: Vec<_> = (0..wave.names.len()).map(|channel| instek(wave, channel, false)).collect();
    vec![
        ("CH1", pasted(&fast)),
        (
            "CH1_Voltage(mV)",
            format!(
                "Channel\t\t  :,{names}\nTime interval\t  :,10.00uS\n\nindex,{headings}\n{counted}"
            ),
        ),
        (
            "CH1",
            format!(
                "Unit:(mV)\n,{names}\nSample Rate,100 kHz\nPeriod,{}\n{counted}",
                each(wave, |n| format!("1.{n} ms"))
            ),
        ),
    ]
}

/// A sigrok session whose first channels are logic ones, and the others analog.
pub fn sigrok_session(wave: &Wave, logic: usize) -> Members {
    let mut metadata = "[device 1]\nsamplerate=100 kHz\n".to_owned();
    let mut members = vec![("version".to_owned(), b"2".to_vec())];
    if logic > 0 {
        metadata += "capturefile=logic-1\nunitsize=1\n";
        members.push(("logic-1-1".into(), wave.samples.iter().map(|&all| all as u8).collect()));
    }
    for (channel, name) in wave.names.iter().enumerate() {
        let number = channel + 1;
        metadata +=
            &format!("{}{number}={name}\n", if channel < logic { "probe" } else { "analog" });
        for (floats, part) in volts(wave, channel).chunks(700).zip(1..).filter(|_| channel >= logic)
        {
            let bytes = floats.iter().flat_map(|volts| volts.to_le_bytes()).collect();
            members.push((format!("analog-1-{number}-{part}"), bytes));
        }
    }
    members.push(("metadata".into(), metadata.into()));
    members
}
