//! Matches a script's steps against a capture's, following every path through the script at once.
//!
//! The reached positions are bits, 64 to a word. Three things keep their number small. Reaching a `...` that
//! every path goes through drops all earlier positions. Only the earliest optional repetition of a `repeat`
//! is followed, because it can match everything that later ones can. Gaps (`...`) with the same time limits
//! share one queue.

mod gaps;
mod masks;
mod positions;
#[cfg(test)]
mod tests;

use super::steps::Seen;
use crate::{
    script::program::{Bounds, Op, Step, ends_openly},
    stage::Module,
};
use gaps::Waiting;
use hd44780_proto::Time;
use masks::{Masks, Taking, bits};
use positions::Positions;
use std::rc::Rc;

/// What is known just before a step of the capture.
pub(super) struct Moment<'a> {
    pub module: &'a Module,
    /// Whether the `screen` step in this line of the script holds.
    pub shows: &'a dyn Fn(usize) -> bool,
    /// `None` at the end of the capture.
    pub next: Option<Seen>,
    /// The time of that end.
    pub end: Option<Time>,
}

/// The furthest position at which a path through the script failed, and the time that it had waited.
pub(super) type Failure = Option<(usize, Option<Time>)>;

/// What a step, or the end, has led to.
#[derive(Default)]
pub(super) struct Outcome {
    /// The script can end here.
    pub complete: bool,
    /// Only a last `...` is left, so it can end wherever the capture does.
    pub is_certain: bool,
    /// At the end: a further step could still fit.
    pub has_hope: bool,
    pub failure: Failure,
}

impl Outcome {
    fn fail(&mut self, at: usize, waited: Option<Time>) {
        if self.failure.is_none_or(|(furthest, _)| at > furthest) {
            self.failure = Some((at, waited));
        }
    }
}

/// The work on one word during one step.
#[derive(Clone, Copy, Default)]
struct Marks {
    reached: u64,
    /// The positions that led on without a step, or that wait in a gap.
    passed: u64,
}

#[derive(Clone)]
pub(super) struct Automaton<'a> {
    steps: &'a [Step],
    masks: Rc<[Masks]>,
    /// Where the last step has led.
    positions: Positions,
    /// When that step ended.
    since: Option<Time>,
    waiting: Vec<Waiting>,
    /// The indices of the entries of `waiting` that are not empty.
    in_use: Vec<usize>,
    /// The furthest barrier reached.
    barrier: usize,
    marks: Vec<Marks>,
    /// The words that have marks, and the positions that have yet to be followed.
    marked: Vec<usize>,
    to_follow: Positions,
    /// The first optional round of each repeat that is being passed, and the earliest that is reached.
    rounds: Vec<(usize, usize)>,
}

/// The time since the previous step, if it is known.
#[derive(Clone, Copy)]
struct Interval {
    waited: Option<Time>,
    is_first: bool,
    has_step: bool,
}

impl Interval {
    /// The end of the capture can show that a wait was long enough, but not that it ended.
    fn fits(self, bounds: Bounds) -> bool {
        self.waited.map_or(self.is_first, |waited| {
            bounds.contain(waited) && (self.has_step || bounds.most.is_none())
        })
    }

    fn is_over(self, bounds: Bounds) -> bool {
        self.waited.zip(bounds.most).is_some_and(|(waited, most)| waited > most)
    }
}

impl<'a> Automaton<'a> {
    pub fn new(steps: &'a [Step]) -> Self {
        let (masks, bounds) = masks::compile(steps);
        Self {
            steps,
            marks: vec![Marks::default(); masks.len()],
            masks: masks.into(),
            positions: vec![(0, 1)],
            since: None,
            waiting: bounds.into_iter().map(Waiting::new).collect(),
            in_use: Vec::new(),
            barrier: 0,
            marked: Vec::new(),
            to_follow: Vec::new(),
            rounds: Vec::new(),
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.positions.is_empty() && self.in_use.is_empty()
    }

    /// Takes the next step or the end.
    pub fn advance(&mut self, moment: &Moment<'_>) -> Outcome {
        let until = moment.next.map(|seen| seen.began).or(moment.end);
        let waited = until.zip(self.since).map(|(until, since)| until - since);
        let interval =
            Interval { waited, is_first: self.since.is_none(), has_step: moment.next.is_some() };
        let mut outcome = Outcome::default();

        self.leave_gaps(until, interval, &mut outcome);
        self.to_follow.extend(self.positions.drain(..).rev());
        while let Some((word, new)) = self.to_follow.pop() {
            self.follow(word, new, moment, interval);
        }
        self.rounds.clear();
        self.take_step(moment, interval, &mut outcome);
        self.enter_gaps(until, interval, &mut outcome);
        self.since = moment.next.map(|seen| seen.event.time());
        outcome
    }

    fn leave_gaps(&mut self, until: Option<Time>, interval: Interval, outcome: &mut Outcome) {
        for &number in &self.in_use {
            let waiting = &mut self.waiting[number];
            let too_long = until.and_then(|until| waiting.wait_until(until));
            if let Some((at, waited)) = too_long.filter(|gap| gap.0 >= self.barrier) {
                outcome.fail(at, Some(waited));
            }
            for &(word, gaps) in
                waiting.passable(interval.has_step).flat_map(|gaps| gaps.iter().rev())
            {
                self.to_follow.extend((gaps >> 63 != 0).then_some((word + 1, 1)));
                self.to_follow.push((word, gaps << 1));
            }
        }
    }

    fn enter_gaps(&mut self, until: Option<Time>, interval: Interval, outcome: &mut Outcome) {
        self.in_use.retain(|&number| {
            let waiting = &mut self.waiting[number];
            waiting.admit(self.since);
            if !interval.has_step {
                until.and_then(|until| waiting.wait_until(until));
                if let Some((at, since)) = waiting.stranded().filter(|gap| gap.0 >= self.barrier) {
                    outcome.fail(at, until.map(|until| until - since));
                }
                outcome.has_hope |= !waiting.is_empty();
            }
            !waiting.is_empty()
        });
    }

    /// Marks positions of a word, and all in it that they lead to without a step.
    #[inline]
    fn follow(&mut self, word: usize, mut new: u64, moment: &Moment<'_>, interval: Interval) {
        let allowed = match (word * 64).abs_diff(self.barrier) {
            _ if word * 64 >= self.barrier => u64::MAX,
            distance => u64::MAX.checked_shl(distance.min(64) as u32).unwrap_or(0),
        };
        let Marks { mut reached, mut passed } = self.marks[word];
        new &= allowed & !reached;
        if reached == 0 && new != 0 {
            self.marked.push(word);
        }
        while new != 0 {
            reached |= new;
            let masks = &self.masks[word];
            let (mut onward, conditional) = (new & masks.free, new & masks.conditional);
            if new & masks.barriers != 0 {
                self.barrier =
                    self.barrier.max(word * 64 + (new & masks.barriers).ilog2() as usize);
            }
            for &(number, gaps) in masks.timed.iter().filter(|timed| timed.1 & new != 0) {
                let waiting = &mut self.waiting[number];
                if !interval.is_over(waiting.bounds) {
                    if waiting.is_empty()
                        && waiting.entering.is_empty()
                        && !self.in_use.contains(&number)
                    {
                        self.in_use.push(number);
                    }
                    waiting.entering.push((word, gaps & new));
                    passed |= gaps & new;
                }
                onward |= if interval.fits(waiting.bounds) { gaps & new } else { 0 };
            }
            for bit in bits(conditional) {
                let (goes_on, has_led) = self.pass(word * 64 + bit, moment, interval);
                (onward, passed) =
                    (onward | u64::from(goes_on) << bit, passed | u64::from(has_led) << bit);
            }
            passed |= onward;
            self.to_follow.extend((onward >> 63 != 0).then_some((word + 1, 1)));
            new = onward << 1 & !reached;
        }
        self.marks[word] = Marks { reached, passed };
    }

    /// Whether a position leads to the next without a step, and whether it leads elsewhere.
    fn pass(&mut self, at: usize, moment: &Moment<'_>, interval: Interval) -> (bool, bool) {
        let mut jump = |to: usize| self.to_follow.push((to / 64, 1 << (to % 64)));
        match self.steps[at].op {
            Op::Skip { distance, after_first } => {
                let first = at - after_first;
                // Positions are followed in about their order, so the repeat is the last listed.
                let mut recent = self.rounds.iter().rev().take(4);
                if recent.any(|&round| round.0 == first && round.1 < at) {
                    return (false, true);
                }
                self.rounds.push((first, at));
                jump(at + distance);
                (true, true)
            }
            Op::Back(distance) => {
                jump(at - distance);
                (false, true)
            }
            Op::Wait(bounds) => (interval.fits(bounds), false),
            Op::Screen => ((moment.shows)(self.steps[at].line), false),
            Op::Backlight { on, lenient } => {
                (lenient && moment.module.backlight() == Some(on), false)
            }
            _ => (false, false),
        }
    }

    /// Lets every position that was reached take the step, and clears the marks.
    fn take_step(&mut self, moment: &Moment<'_>, interval: Interval, outcome: &mut Outcome) {
        let is_reached = |at: usize| self.marks[at / 64].reached >> (at % 64) & 1 != 0;
        let end = self.steps.len();
        outcome.complete = is_reached(end);
        outcome.is_certain = ends_openly(self.steps) && is_reached(end - 1);

        let taking = moment.next.as_ref().map(|seen| Taking::new(&seen.event, moment.module));
        self.marked.sort_unstable();
        let mut furthest = None;
        for word in self.marked.drain(..) {
            let (Marks { reached, passed }, steps) =
                (std::mem::take(&mut self.marks[word]), &self.steps[word * 64..]);
            let masks = &self.masks[word];
            let (stays, moves) = match &taking {
                Some(taking) => taking.apply(
                    masks,
                    masks.timed.iter().fold(reached, |rest, timed| rest & !timed.1),
                    steps,
                ),
                None => {
                    outcome.has_hope |=
                        bits(reached).any(|bit| may_go_on(steps.get(bit), interval));
                    (0, 0)
                }
            };
            for (word, positions) in [(word, stays | moves << 1), (word + 1, moves >> 63)] {
                match self.positions.last_mut() {
                    _ if positions == 0 => {}
                    Some(last) if last.0 == word => last.1 |= positions,
                    _ => self.positions.push((word, positions)),
                }
            }
            furthest = (reached & !(passed | stays | moves))
                .checked_ilog2()
                .map(|bit| word * 64 + bit as usize)
                .or(furthest);
        }
        furthest.into_iter().for_each(|at| outcome.fail(at, interval.waited));
    }
}

/// Whether a position could still be left, if the capture went on.
fn may_go_on(step: Option<&Step>, interval: Interval) -> bool {
    match step.map(|step| &step.op) {
        Some(&Op::Wait(bounds) | &Op::Gap { bounds: Some(bounds), .. }) => {
            !interval.is_over(bounds)
        }
        Some(Op::Screen | Op::Skip { .. } | Op::Back(_)) => false,
        _ => true,
    }
}
