//! How much sense strobes make: how many bits it saves to describe them as a working display's
//! traffic, against describing each line as random.
//!
//! Where lines are in doubt, every reading of them is followed at once, and their likelihoods add up.
//! Any nibble may also be left without a partner at a price, so one slip costs that price and does
//! not make nonsense of all that follows.

use super::latch::{DATA, HIGH_NIBBLE, Latch, RS, RW, joined, transfer};
use hd44780_proto::{Access, ControllerId, Register, Time, Transfer, Width};
use hd44780_rules::traffic::{Bits, Pause, Traffic};

/// A nibble without a partner, and one that is cut off by an end of the excerpt or by a reset.
const SLIP: Bits = 16.0;
const CUT_OFF: Bits = 2.0;
/// A string that is no text, such as a test of the RAM. Any repair would make some of its bytes
/// likelier by chance.
const BINARY: Bits = 10.0;
/// Readings that are followed at each strobe, and how far behind the best they may be.
const BEAM: usize = 32;
const BEHIND: Bits = 24.0;
/// Traffic that has lost this much is given up, as no later text would redeem it.
const HOPELESS: Bits = -150.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sense {
    /// Of all readings together, and of the likeliest alone.
    pub all: Bits,
    pub likeliest: Bits,
    /// The share of the likeliest that its instructions have.
    pub instructions: Bits,
    /// Its first nibble without a partner in the midst of text.
    pub slip: Option<Time>,
}

/// A byte of the likeliest reading.
#[derive(Clone, Copy)]
pub(super) struct Meant {
    pub transfer: Transfer,
    /// Power came on before it.
    pub fresh: bool,
}

/// The readings that reach one strobe in one state.
#[derive(Clone, Copy)]
struct Path {
    traffic: Traffic,
    /// The present string is no text.
    binary: bool,
    mode: Width,
    sense: Sense,
    /// The last entry of the likeliest of them in [`Lattice::history`].
    last: Option<u32>,
    /// The byte that is still to be entered there.
    byte: Option<Meant>,
}

/// One thing that the strobes of a byte may have meant, and the state after it.
#[derive(Clone, Copy)]
struct Way {
    transfer: Transfer,
    traffic: Traffic,
    binary: bool,
    cost: Bits,
}

/// Whether it is a read through an expander whose port the host did not look at.
fn is_unseen(strobes: &[Latch]) -> bool {
    strobes.iter().any(|latch| latch.hidden & !latch.open & HIGH_NIBBLE != 0)
}

/// The strobes of one controller.
struct Lattice<'a> {
    latches: &'a [Latch],
    wiring: Width,
    pauses: Vec<Pause>,
    /// The paths to the present strobe and to the next two.
    ahead: [Vec<Path>; 3],
    history: Vec<(Option<u32>, Meant)>,
}

fn add_bits(a: Bits, b: Bits) -> Bits {
    a.max(b) + (-(a - b).abs()).exp2().ln_1p() / std::f32::consts::LN_2
}

impl<'a> Lattice<'a> {
    fn new(latches: &'a [Latch], wiring: Width, timed: bool) -> Self {
        let gaps = || {
            latches.iter().scan(None, |last, latch| {
                Some(last.replace(latch.time).map_or(Time(0), |last| latch.time - last))
            })
        };
        let usual = Pause::usual_gap(gaps());
        let pauses =
            gaps().map(|gap| if timed { Pause::of(gap, usual) } else { Pause::Unknown }).collect();
        let begin = |mode| Path {
            traffic: Traffic::default(),
            binary: false,
            mode,
            sense: Sense::default(),
            last: None,
            byte: None,
        };
        let modes =
            [Width::Eight].into_iter().chain((wiring == Width::Four).then_some(Width::Four));
        let ahead = [modes.map(begin).collect(), Vec::new(), Vec::new()];
        Self { latches, wiring, pauses, ahead, history: Vec::new() }
    }

    fn arrive(&mut self, distance: usize, path: Path) {
        let paths = &mut self.ahead[distance];
        match paths.iter_mut().find(|known| {
            (known.binary, known.mode, known.traffic) == (path.binary, path.mode, path.traffic)
        }) {
            Some(known) => {
                let all = add_bits(known.sense.all, path.sense.all);
                if path.sense.likeliest > known.sense.likeliest {
                    *known = path;
                }
                known.sense.all = all;
            }
            None => paths.push(path),
        }
    }

    /// Fills `ways` with those in which the firmware may have meant `strobes`, which are one byte.
    fn ways(&self, strobes: &[Latch], pause: Pause, path: &Path, ways: &mut Vec<Way>) {
        let lone = (path.mode, self.wiring) == (Width::Eight, Width::Four);
        let mut offer = |levels: u16| {
            let (transfer, mut traffic) = (transfer(levels), path.traffic);
            let is_data = transfer.register == Register::Data && !lone;
            if !(is_data && path.binary) {
                let cost = match transfer.access {
                    _ if lone => traffic.lone_nibble(transfer),
                    Access::Read if is_unseen(strobes) => traffic.unseen_read(transfer.register),
                    _ => traffic.byte(transfer, pause),
                };
                ways.push(Way { transfer, traffic, binary: false, cost });
            }
            if is_data && !is_unseen(strobes) {
                let mut traffic = path.traffic;
                let cost = traffic.binary(transfer.access) + if path.binary { 0.0 } else { BINARY };
                ways.push(Way { transfer, traffic, binary: true, cost });
            }
        };
        for high in strobes[0].options() {
            let Some(second) = strobes.get(1) else {
                offer(high);
                continue;
            };
            let lows = second.options().filter(|low| (low ^ high) & (RS | RW) == 0);
            lows.for_each(|low| offer(joined(high, low)));
        }
    }

    /// Takes the byte that begins at `index`, in every way that it may have been meant.
    fn byte(&mut self, index: usize, path: Path, ways: &mut Vec<Way>) {
        let (first, paired) = (self.latches[index], path.mode == Width::Four);
        let Some(strobes) = self.latches.get(index..=index + usize::from(paired)) else { return };
        let shown = match self.wiring {
            _ if is_unseen(strobes) => RS,
            Width::Eight if !paired => RS | DATA,
            _ => RS | HIGH_NIBBLE,
        };
        let random: u32 = strobes.iter().map(|latch| (shown & !latch.hidden).count_ones()).sum();
        ways.clear();
        self.ways(strobes, self.pauses[index], &path, ways);

        // A repeat counts little, but which way of meaning it is likelier is as clear as ever.
        let least = ways.iter().map(|way| way.cost).fold(Bits::INFINITY, Bits::min);
        let together = least - ways.iter().map(|way| (least - way.cost).exp2()).sum::<f32>().log2();
        let saved = |cost: Bits| first.weight[usize::from(paired)] * (random as Bits - cost);
        // Bits that the capture never had are no doubt that the fault has cast.
        let is_partial = strobes.iter().any(|latch| latch.hidden & latch.open != 0);
        let likeliest = if is_partial { together } else { least };
        // An address before each character looks like a poll that says busy. Only the wait for the
        // flag to clear shows that it is one.
        let patient = |way: &Way| {
            first.open & RW == 0 || way.traffic.is_impatient() == path.traffic.is_impatient()
        };
        ways.retain(|way| way.cost < least + BEHIND / 2.0 && patient(way));

        for &Way { transfer, traffic, binary, cost } in &*ways {
            let is_instruction =
                (transfer.register, transfer.access) == (Register::Instruction, Access::Write);
            let mode = match transfer.byte >> 4 {
                2 if is_instruction => Width::Four,
                3 if is_instruction => Width::Eight,
                _ => path.mode,
            };
            let gain = saved(likeliest) - (cost - least);
            let sense = Sense {
                all: path.sense.all + saved(together) - (cost - together),
                likeliest: path.sense.likeliest + gain,
                instructions: path.sense.instructions + if is_instruction { gain } else { 0.0 },
                ..path.sense
            };
            let byte = Some(Meant { transfer, fresh: first.fresh });
            self.arrive(strobes.len(), Path { traffic, binary, mode, sense, byte, ..path });
        }
    }

    /// The best paths to the present strobe, with their last bytes entered in the history.
    fn survivors(&mut self) -> Vec<Path> {
        let mut paths = std::mem::take(&mut self.ahead[0]);
        let best = paths
            .iter()
            .chain(&self.ahead[1])
            .map(|path| path.sense.all)
            .fold(Bits::MIN, Bits::max);
        paths.retain(|path| path.sense.all > best - BEHIND);
        paths.sort_by(|a, b| b.sense.all.total_cmp(&a.sense.all));
        paths.truncate(BEAM);
        for path in &mut paths {
            if let Some(byte) = path.byte.take() {
                self.history.push((path.last.replace(self.history.len() as u32), byte));
            }
        }
        paths
    }

    /// Returns the likeliest path with the sense of all, at the end or where that falls below `floor`.
    fn run(&mut self, floor: Bits) -> Option<Path> {
        let mut ways = Vec::new();
        for (index, latch) in self.latches.iter().enumerate() {
            let paths = self.survivors();
            if paths.first().is_some_and(|best| best.sense.all < floor)
                && self.ahead[1].iter().all(|path| path.sense.all < floor)
            {
                return paths.first().copied();
            }
            for mut path in paths {
                if latch.fresh {
                    (path.traffic, path.mode) = (Traffic::default(), Width::Eight);
                }
                self.byte(index, path, &mut ways);
                if path.mode == Width::Four {
                    let next = self
                        .latches
                        .get(index + 1)
                        .map(|next| (transfer(next.levels), self.pauses[index + 1]));
                    let resets = next == Some((Transfer::instruction(0x30), Pause::Long));
                    let price = if index == 0 || next.is_none() || resets { CUT_OFF } else { SLIP };
                    let in_text = index > 0
                        && self.latches[index..]
                            .iter()
                            .take(2)
                            .filter(|latch| latch.kind() == RS)
                            .count()
                            == 2;
                    let Sense { all, likeliest, slip, .. } = path.sense;
                    let slip = slip.or(in_text.then_some(latch.time));
                    let sense = Sense {
                        all: all - price,
                        likeliest: likeliest - price,
                        slip,
                        ..path.sense
                    };
                    self.arrive(1, Path { sense, ..path });
                }
            }
            self.ahead.rotate_left(1);
        }
        let paths = self.survivors();
        let all = paths.iter().map(|path| path.sense.all).reduce(add_bits)?;
        let best =
            paths.into_iter().max_by(|a, b| a.sense.likeliest.total_cmp(&b.sense.likeliest))?;
        Some(Path { sense: Sense { all, ..best.sense }, ..best })
    }
}

fn of_controller(latches: &[Latch], controller: ControllerId) -> Vec<Latch> {
    latches.iter().filter(|latch| latch.controller == controller).copied().collect()
}

impl Sense {
    /// Of strobes on `wiring` data lines. With `give_up`, nonsense is not measured to its end.
    pub fn of(latches: &[Latch], wiring: Width, timed: bool, give_up: bool) -> Self {
        let floor = if give_up { HOPELESS } else { Bits::MIN };
        let paths = ControllerId::ALL
            .map(|id| Lattice::new(&of_controller(latches, id), wiring, timed).run(floor));
        paths.into_iter().flatten().fold(Self::default(), |sum, Path { sense, .. }| Self {
            all: sum.all + sense.all,
            likeliest: sum.likeliest + sense.likeliest,
            instructions: sum.instructions + sense.instructions,
            slip: sum.slip.or(sense.slip),
        })
    }
}

/// The bytes that the firmware most likely meant for a controller.
pub(super) fn meant(
    latches: &[Latch],
    controller: ControllerId,
    wiring: Width,
    timed: bool,
) -> Vec<Meant> {
    let own = of_controller(latches, controller);
    let mut lattice = Lattice::new(&own, wiring, timed);
    let last = lattice.run(Bits::MIN).and_then(|path| path.last);
    let entry = |index: u32| lattice.history[index as usize];
    let mut bytes: Vec<_> = std::iter::successors(last.map(entry), |later| later.0.map(entry))
        .map(|entry| entry.1)
        .collect();
    bytes.reverse();
    bytes
}
