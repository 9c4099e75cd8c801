//! Joins events into the lines that a person would write.

use crate::stage::{Event, Executed};
use hd44780_proto::{Access, ControllerId, Instruction, Location, Register, Time};
use std::fmt;

/// A run of characters ends at this length, or at a pause this long.
const LONGEST_RUN: usize = 40;
const PAUSE: Time = Time(50_000_000);

/// What a [`Group`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Item {
    /// An instruction, a byte with undefined signals, or a status read if polls are kept.
    Single(Executed),
    /// Bytes written, starting where the address counter was.
    Write(Option<Location>, Vec<u8>),
    /// Bytes read; `None` for one that the capture does not show.
    Read(Vec<Option<u8>>),
    /// A custom character: its slot and its eight rows.
    Glyph(u8, [u8; 8]),
    /// The backlight changed.
    Backlight(bool),
    /// The supply came up.
    PowerOn,
    /// Status reads that no byte follows.
    Polls,
}

/// One line of a listing or a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// When the first byte was executed.
    pub time: Time,
    /// When that byte's first strobe fell.
    pub(crate) began: Time,
    /// When the last byte was executed.
    pub end: Time,
    /// The controller that the group was sent to.
    pub controller: ControllerId,
    /// The group's contents.
    pub item: Item,
    /// The number of status reads before its bytes that are folded into the group.
    pub polls: u64,
    /// How much of each byte the module ignored because it was busy.
    pub ignored: Option<Ignored>,
}

/// How much of a byte a typical module has ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ignored {
    /// The whole byte.
    Whole,
    /// One of its two nibbles.
    Nibble,
}

impl Ignored {
    /// `None` if the module has taken the byte.
    pub fn of(executed: &Executed) -> Option<Self> {
        let part = if executed.is_half_ignored() { Self::Nibble } else { Self::Whole };
        (executed.ignored_strobes() > 0).then_some(part)
    }
}

impl fmt::Display for Ignored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Whole => "ignored while busy",
            Self::Nibble => "one nibble ignored while busy",
        })
    }
}

/// Joins events into [`Group`]s.
#[derive(Clone, Debug, Default)]
pub struct Grouper {
    keep_polls: bool,
    /// A CGRAM address that may be the start of a custom character.
    address: Option<Group>,
    run: Option<Group>,
    /// Polls that belong to the next byte, and the time of the last.
    polls: (u64, Time),
}

impl Grouper {
    /// A grouper that gives each status read a group of its own.
    pub fn keeping_polls() -> Self {
        Self { keep_polls: true, ..Self::default() }
    }

    /// Takes an event, and appends the groups that it completes to `groups`.
    #[inline]
    pub fn push(&mut self, event: &Event, groups: &mut Vec<Group>) {
        let item = match *event {
            Event::Executed(executed) => return self.executed(executed, groups),
            Event::Backlight { on, .. } => Item::Backlight(on),
            Event::PowerOn(_) => Item::PowerOn,
            _ => return,
        };
        self.flush(groups);
        groups.push(Group {
            time: event.time(),
            began: event.time(),
            end: event.time(),
            controller: ControllerId::First,
            item,
            polls: 0,
            ignored: None,
        });
    }

    /// Appends the groups that are still open to `groups`.
    pub fn finish(&mut self, groups: &mut Vec<Group>) {
        self.flush(groups);
        if let (polls @ 1.., time) = std::mem::take(&mut self.polls) {
            groups.push(Group {
                time,
                began: time,
                end: time,
                controller: ControllerId::First,
                item: Item::Polls,
                ignored: None,
                polls,
            });
        }
    }

    fn flush(&mut self, groups: &mut Vec<Group>) {
        groups.extend(self.address.take().into_iter().chain(self.run.take()));
    }

    fn executed(&mut self, executed: Executed, groups: &mut Vec<Group>) {
        let Executed { time, began, controller, transfer, location, .. } = executed;
        if transfer.decode() == Instruction::ReadStatus && !self.keep_polls {
            self.polls = (self.polls.0 + 1, time);
            return;
        }
        let polls = std::mem::take(&mut self.polls).0;
        let ignored = Ignored::of(&executed);
        let group = |item| Group { time, began, end: time, controller, item, polls, ignored };
        if executed.undefined().is_some() || executed.extended.is_some() || executed.is_spare() {
            self.flush(groups);
            return groups.push(group(Item::Single(executed)));
        }
        if transfer.register == Register::Instruction {
            self.flush(groups);
            match transfer.decode() {
                Instruction::SetCgramAddress(address)
                    if address.get() % 8 == 0 && !executed.lone_nibble =>
                {
                    self.address = Some(group(Item::Single(executed)))
                }
                _ => groups.push(group(Item::Single(executed))),
            }
            return;
        }
        let value = (executed.known == 0xFF).then_some(transfer.byte);
        let open = self.run.as_mut().filter(|run| {
            (run.controller, run.ignored) == (controller, ignored) && time - run.end < PAUSE
        });
        match (open, transfer.access) {
            (
                Some(Group { item: Item::Write(_, bytes), end, polls: folded, .. }),
                Access::Write,
            ) if bytes.len() < LONGEST_RUN => {
                bytes.push(transfer.byte);
                (*end, *folded) = (time, *folded + polls);
            }
            (Some(Group { item: Item::Read(bytes), end, polls: folded, .. }), Access::Read)
                if bytes.len() < LONGEST_RUN =>
            {
                bytes.push(value);
                (*end, *folded) = (time, *folded + polls);
            }
            (_, access) => {
                if self.run.is_some()
                    || self.address.as_ref().is_some_and(|address| {
                        (address.controller, address.ignored) != (controller, ignored)
                    })
                {
                    self.flush(groups);
                }
                self.run = Some(group(if access == Access::Write {
                    Item::Write(location, vec![transfer.byte])
                } else {
                    Item::Read(vec![value])
                }));
            }
        }
        self.end_glyph(groups);
    }

    /// Ends a run in CGRAM after eight rows, as a custom character if its address came just before.
    fn end_glyph(&mut self, groups: &mut Vec<Group>) {
        let Some(Group {
            item: Item::Write(Some(Location::Cgram(start)), bytes), end, polls, ..
        }) = &self.run
        else {
            return;
        };
        let Ok(rows) = <[u8; 8]>::try_from(bytes.as_slice()) else { return };
        if let Some(address) = self.address.take_if(|_| rows.iter().all(|&row| row < 0x20)) {
            groups.push(Group {
                end: *end,
                item: Item::Glyph(start.get() / 8, rows),
                polls: address.polls + polls,
                ..address
            });
            self.run = None;
        }
        self.flush(groups);
    }
}
