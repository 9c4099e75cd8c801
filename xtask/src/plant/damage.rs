//! The faults, each as damage to the module's lines. This shares no code with the diagnosis.

use super::bench::{Bench, Byte, NIBBLE, bit};
use hd44780_proto::{Access, Geometry, Instruction, Line, Register, Time, Width};
use hd44780_trace::{capture::Change, check::Rule};

/// A bench with one fault, and how a finding names that.
pub struct Plant {
    /// The row of the table that it counts in.
    pub kind: &'static str,
    /// The damaged lines.
    pub bench: Bench,
    /// The finding's rule.
    pub rule: Rule,
    /// What its message must hold.
    pub words: Vec<String>,
}

const E: u64 = bit(Line::E);
const RW: u64 = bit(Line::Rw);

fn name(line: Line) -> String {
    line.name().to_uppercase()
}

fn with(levels: u64, mask: u64, high: bool) -> u64 {
    if high { levels | mask } else { levels & !mask }
}

struct Planter<'a> {
    bench: &'a Bench,
    plants: Vec<Plant>,
}

impl Planter<'_> {
    /// A fault applies if it changes what the module latches. One that only adds or moves strobes
    /// must also change what a module takes, as that ignores a strobe while it is busy.
    fn plant(
        &mut self,
        kind: &'static str,
        rule: Rule,
        words: &[&str],
        damage: impl FnOnce(&mut Bench),
    ) {
        let mut bench = self.bench.clone();
        damage(&mut bench);
        let applies = match rule {
            Rule::Busy => true,
            Rule::Enable if bench.geometry != self.bench.geometry => true,
            Rule::Enable | Rule::Desync => bench.taken() != self.bench.taken(),
            _ => bench.latched() != self.bench.latched(),
        };
        if applies {
            self.plants.push(Plant {
                kind,
                bench,
                rule,
                words: words.iter().map(|&word| word.into()).collect(),
            });
        }
    }

    /// Damage that depends only on the levels, from a change on.
    fn rewire(
        &mut self,
        kind: &'static str,
        rule: Rule,
        words: &[&str],
        from: usize,
        wires: impl Fn(u64) -> u64,
    ) {
        self.plant(kind, rule, words, |bench| {
            bench.changes[from..].iter_mut().for_each(|change| change.levels = wires(change.levels))
        });
    }

    fn cross(&mut self, kind: &'static str, pins: &[Line], signals: &[Line]) {
        let moved: Vec<_> = pins
            .iter()
            .zip(signals)
            .filter(|wire| wire.0 != wire.1)
            .map(|wire| name(*wire.0))
            .collect();
        let ends: Vec<_> =
            moved.first().into_iter().chain(moved.last()).map(String::as_str).collect();
        let wires = |levels| {
            pins.iter().zip(signals).fold(levels, |at_module, (&pin, &signal)| {
                with(at_module, bit(pin), levels & bit(signal) != 0)
            })
        };
        self.rewire(kind, Rule::CrossedLines, &ends, 0, wires);
    }

    fn wires(&mut self, random: &mut fastrand::Rng) {
        let bench = self.bench;
        let text = bench.after_start_up();
        for (index, &a) in bench.lines.iter().enumerate() {
            for (high, level) in [(false, "low"), (true, "high")] {
                let words = format!("{} is stuck {level}", name(a));
                let later = text[random.usize(..text.len() / 2)].strobes[0].0 - 1;
                for (kind, from) in [("A line stuck", 0), ("A line stuck from some moment", later)]
                {
                    self.rewire(kind, Rule::StuckLine, &[&words], from, |levels| {
                        with(levels, bit(a), high)
                    });
                }
            }
            for &b in &bench.lines[index + 1..] {
                let both = bit(a) | bit(b);
                let low_wins = random.bool();
                let joined = |levels: u64| {
                    with(
                        levels,
                        both,
                        if low_wins { levels & both == both } else { levels & both != 0 },
                    )
                };
                // A short that leaves both lines steady is a stuck line.
                let latched = bench.latched();
                let varies = |level| latched.iter().any(|&levels| joined(levels) & both == level);
                if varies(both) && (varies(0) || both & E != 0) {
                    self.rewire(
                        "Two lines shorted",
                        Rule::ShortedLines,
                        &[&name(a), &name(b)],
                        0,
                        joined,
                    );
                }
                self.cross("Two lines crossed", &[a, b], &[b, a]);
            }
        }
        let data: Vec<_> =
            bench.lines.iter().copied().filter(|line| Line::DATA.contains(line)).collect();
        let mut signals: Vec<_> = data.iter().rev().copied().collect();
        for _ in 0..3 {
            self.cross("Data lines reversed or shuffled", &data, &signals);
            random.shuffle(&mut signals);
        }
        if data.len() == 4 {
            self.plant("Nibbles on D0 to D3", Rule::CrossedLines, &["on D0 to D3"], |bench| {
                bench.lines.extend(&Line::DATA[..4]);
                bench
                    .changes
                    .iter_mut()
                    .for_each(|change| change.levels |= (change.levels & NIBBLE) >> 4 | NIBBLE);
            });
        }
    }

    fn enable(&mut self) {
        self.rewire("E inverted", Rule::Enable, &["inverted"], 0, |levels| levels ^ E);
        self.plant("A 40x4's second E idle", Rule::Enable, &["second E"], |bench| {
            bench.geometry = Some(Geometry::G40X4);
            bench.lines.push(Line::E2);
        });
    }

    fn framing(&mut self, random: &mut fastrand::Rng) {
        let is_write =
            |byte: &&Byte| byte.transfer.access == Access::Write && byte.strobes.len() == 2;
        let writes: Vec<_> = self.bench.after_start_up().iter().filter(is_write).collect();
        for _ in 0..3 {
            // The last bytes look like a capture that was stopped early.
            let (rise, fall) = writes[random.usize(..writes.len() - 4)].strobes[random.usize(..2)];
            self.plant("A lost nibble", Rule::Desync, &["missing"], |bench| {
                drop_pulse(bench, (rise, fall))
            });
            self.plant("An extra nibble", Rule::Desync, &["extra"], |bench| {
                // The pulse becomes two, each a third as long.
                let (high, end) = (bench.changes[fall - 1], bench.changes[fall].time);
                let after = |thirds: i64| Time(high.time.0 + (end - high.time).0 * thirds / 3);
                let dip = [
                    Change { time: after(1), levels: high.levels & !E },
                    Change { time: after(2), ..high },
                ];
                bench.changes.splice(fall..fall, dip);
            });
        }
        let all: Vec<_> = self.bench.bytes.iter().filter(is_write).collect();
        self.plant("Low nibble first", Rule::Framing, &["low nibble first"], |bench| {
            for byte in &all {
                let [high, low] = [0, 1].map(|half| bench.changes[byte.strobes[half].1 - 1].levels);
                put(bench, byte.strobes[0], NIBBLE, low);
                put(bench, byte.strobes[1], NIBBLE, high);
            }
        });
        let data = || writes.iter().filter(|byte| byte.transfer.register == Register::Data);
        self.plant("One strobe for a byte", Rule::Framing, &["one strobe"], |bench| {
            for byte in data() {
                bench.changes[byte.strobes[0].1..byte.strobes[1].0]
                    .iter_mut()
                    .for_each(|change| change.levels |= E);
            }
        });
        self.plant("One strobe for a byte", Rule::Framing, &["one strobe"], |bench| {
            data().for_each(|byte| drop_pulse(bench, byte.strobes[1]));
        });
    }

    fn polls(&mut self) {
        let is_poll = |byte: &Byte| byte.transfer.decode() == Instruction::ReadStatus;
        let bytes = &self.bench.bytes;
        let polls: Vec<_> =
            bytes.iter().filter(|byte| is_poll(byte) && byte.strobes.len() == 2).collect();
        self.plant("Polls with RW grounded", Rule::Framing, &["RW is grounded"], |bench| {
            // Behind a backpack the port still has RW high.
            let rw = if bench.reading.device.is_some() { RW } else { 0 };
            let reads = bytes
                .iter()
                .filter(|byte| byte.transfer.access == Access::Read && !polls.is_empty());
            reads
                .flat_map(|read| &read.strobes)
                .for_each(|&strobe| put(bench, strobe, NIBBLE | RW, NIBBLE | rw));
        });
        self.plant("Polls with one strobe", Rule::Framing, &["polled with one strobe"], |bench| {
            polls.iter().for_each(|poll| drop_pulse(bench, poll.strobes[1]));
        });
        self.plant("RW falling within a poll", Rule::Framing, &["RW falls"], |bench| {
            polls.iter().for_each(|poll| put(bench, poll.strobes[1], NIBBLE | RW, NIBBLE));
        });
        // Firmware that takes an instruction's time to get from a poll to its write loses nothing.
        let fall = |byte: &Byte| self.bench.changes[byte.strobes[0].1].time;
        let is_prompt = |pair: &[Byte]| {
            is_poll(&pair[0])
                && !is_poll(&pair[1])
                && fall(&pair[1]) - fall(&pair[0]) < Time(37_000)
        };
        if polls.len() > 8 && bytes.windows(2).any(is_prompt) {
            self.plant(
                "A write after the busy flag read as set",
                Rule::Busy,
                &["busy flag"],
                |bench| {
                    let last_polls =
                        bytes.windows(2).filter(|pair| is_poll(&pair[0]) && !is_poll(&pair[1]));
                    last_polls.for_each(|pair| {
                        put(bench, pair[0].strobes[0], bit(Line::D7), bit(Line::D7))
                    });
                },
            );
        }
    }
}

fn drop_pulse(bench: &mut Bench, (rise, fall): (usize, usize)) {
    bench.changes[rise..fall].iter_mut().for_each(|change| change.levels &= !E);
}

/// Gives the lines in `mask` other levels for one strobe, from just before it to its fall.
fn put(bench: &mut Bench, (rise, fall): (usize, usize), mask: u64, levels: u64) {
    let set_up =
        rise.saturating_sub(usize::from(rise > 1 && bench.changes[rise - 2].levels & E == 0));
    bench.changes[set_up..=fall]
        .iter_mut()
        .for_each(|change| change.levels = change.levels & !mask | levels & mask);
}

/// Every fault that applies to a bench.
pub fn plants(bench: &Bench, random: &mut fastrand::Rng) -> Vec<Plant> {
    let mut planter = Planter { bench, plants: Vec::new() };
    // A backpack's wires to the module do not show on I2C.
    if bench.reading.device.is_none() {
        planter.wires(random);
    }
    planter.enable();
    if bench.reading.map.width() == Width::Four {
        planter.framing(random);
        planter.polls();
    }
    planter.plants
}
