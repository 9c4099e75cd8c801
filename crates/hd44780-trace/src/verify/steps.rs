//! A decoder's events as the steps that a script speaks of.

use crate::{
    Decoder,
    capture::ReadError,
    script::{Grouper, describe},
    stage::Event,
};
use hd44780_proto::{ControllerId, Instruction, Time};
use std::collections::VecDeque;

const REMEMBERED: usize = 96;
const CONTEXT_LINES: usize = 4;

/// An executed byte, a change of the backlight, or an undefined E.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seen {
    pub event: Event,
    /// The fall of its first strobe.
    pub began: Time,
}

/// Whether a simulator's `x` or `U` leaves open what a step did.
pub(super) fn is_undefined(event: &Event) -> bool {
    match event {
        Event::Executed(executed) => executed.undefined().is_some(),
        other => matches!(other, Event::Undefined { .. }),
    }
}

pub(super) struct Steps<'a> {
    pub decoder: &'a mut Decoder,
    polls: bool,
    backlight: bool,
    /// The last steps, the current one included.
    pub recent: VecDeque<Event>,
    pub count: u64,
}

impl<'a> Steps<'a> {
    /// Status reads and the backlight are left out unless they are asked for.
    pub fn new(decoder: &'a mut Decoder, polls: bool, backlight: bool) -> Self {
        Self { decoder, polls, backlight, recent: VecDeque::new(), count: 0 }
    }

    pub fn next(&mut self) -> Result<Option<Seen>, ReadError> {
        while let Some(event) = self.decoder.next().transpose()? {
            let began = match event {
                Event::Executed(executed) => Some(executed.began).filter(|_| {
                    self.polls || executed.transfer.decode() != Instruction::ReadStatus
                }),
                Event::Backlight { time, .. } => self.backlight.then_some(time),
                Event::Undefined { time, .. } => Some(time),
                _ => None,
            };
            if let Some(began) = began {
                if self.recent.len() == REMEMBERED {
                    self.recent.pop_front();
                }
                self.recent.push_back(event);
                self.count += 1;
                return Ok(Some(Seen { event, began }));
            }
        }
        Ok(None)
    }

    /// A step in the notation, or the end.
    pub fn describe(&self, seen: Option<Seen>) -> String {
        match seen.map(|seen| seen.event) {
            Some(Event::Executed(executed)) => {
                let second = if executed.controller == ControllerId::Second {
                    " on controller 2"
                } else {
                    ""
                };
                match executed.undefined() {
                    Some(lines) => format!("a write{second} with {lines} undefined"),
                    None => describe(&executed, self.decoder.options().rom) + second,
                }
            }
            Some(Event::Undefined { signal, .. }) => format!("{signal} undefined"),
            Some(Event::Backlight { on, .. }) => {
                format!("backlight {}", if on { "on" } else { "off" })
            }
            _ => "the end of the capture".into(),
        }
    }

    /// The steps before `current`, as lines.
    pub fn context(&self, current: Option<Seen>) -> Vec<(Option<Time>, String)> {
        let (mut grouper, mut groups) = (Grouper::keeping_polls(), Vec::new());
        self.recent
            .iter()
            .filter(|&&event| Some(event) != current.map(|seen| seen.event))
            .for_each(|event| grouper.push(event, &mut groups));
        grouper.finish(&mut groups);
        let last = groups.iter().skip(groups.len().saturating_sub(CONTEXT_LINES));
        last.filter_map(|group| {
            Some((self.decoder.real_time(group.time), group.text(self.decoder.options().rom)?))
        })
        .collect()
    }

    /// The time of a step, or at the end that of the last one.
    pub fn time(&self, seen: Option<Seen>) -> Option<Time> {
        self.decoder.real_time(seen.map(|seen| seen.event).or(self.recent.back().copied())?.time())
    }
}
