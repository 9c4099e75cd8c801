//! Tests the automaton against a simple one that tracks each position and time separately.

use super::{masks::accepts, *};
use crate::{script::Script, stage::Event};
use hd44780_proto::{Lines, Transfer};
use hd44780_rules::{
    decode::{self, Strobe},
    model::Module,
};
use std::collections::BTreeSet;

/// A position, and for a gap with bounds when it was entered.
type Thread = (usize, Option<Time>);

fn plain_step(
    steps: &[Step],
    threads: BTreeSet<Thread>,
    since: Option<Time>,
    moment: &Moment<'_>,
) -> (BTreeSet<Thread>, bool) {
    let until = moment.next.map(|seen| seen.began).or(moment.end);
    let (mut stack, mut seen, mut next) =
        (Vec::from_iter(threads), BTreeSet::new(), BTreeSet::new());
    let mut complete = false;
    while let Some(thread @ (at, entered)) = stack.pop() {
        complete |= at == steps.len();
        let Some(step) = steps.get(at).filter(|_| seen.insert(thread)) else { continue };
        let waited = until.zip(entered).map(|(until, entered)| until - entered);
        let interval =
            Interval { waited, is_first: entered.is_none(), has_step: moment.next.is_some() };
        let onward: &[usize] = match step.op {
            Op::Skip { distance, .. } => &[at + 1, at + distance],
            Op::Back(distance) => &[at - distance],
            Op::Wait(bounds) | Op::Gap { bounds: Some(bounds), .. } if interval.fits(bounds) => {
                &[at + 1]
            }
            Op::Gap { bounds: None, .. } | Op::Text(_) | Op::Settings => &[at + 1],
            Op::Screen if (moment.shows)(steps[at].line) => &[at + 1],
            _ => &[],
        };
        stack.extend(onward.iter().map(|&at| (at, since)));
        if let Some(seen) = moment.next {
            let (stays, moves) = accepts(&step.op, &seen.event, moment.module);
            let now = Some(seen.event.time());
            let is_timed = matches!(step.op, Op::Gap { bounds: Some(_), .. });
            next.extend(stays.then_some((at, if is_timed { entered } else { now })));
            next.extend(moves.then_some((at + 1, now)));
        }
    }
    (next, complete)
}

fn block(random: &mut fastrand::Rng, depth: u8) -> String {
    let statement = |_| match random.u8(..14) {
        0 => "...\n".into(),
        1 | 2 => format!("...\nwait {}\n", ["2ms", "..3ms", "2ms..9ms"][random.usize(..3)]),
        3 => format!("wait {}\n", ["2ms", "..3ms"][random.usize(..2)]),
        4 | 5 => "any\n".into(),
        6 => "write *\n".into(),
        7 => "screen \"\"\n".into(),
        8 | 9 if depth < 2 => {
            let counts = ["0..2", "1..", "3", "0..40", "1..3"][random.usize(..5)];
            format!("repeat {counts} {{\n{}}}\n", block(random, depth + 1))
        }
        _ => format!("write {}\n", ["\"a\"", "\"b\"", "?"][random.usize(..3)]),
    };
    (0..3 - usize::from(depth.min(1))).map(statement).collect()
}

/// Up to 30 letters with pauses of 1 to 5 ms, each with the module as it was before, and then the end.
fn capture(random: &mut fastrand::Rng) -> (Vec<(Module, Option<Seen>)>, Time) {
    let (mut module, mut time, mut steps) = (Module::serial(Lines::Two), Time(0), Vec::new());
    for _ in 0..random.u8(1..30) {
        time = time + Time(random.i64(1..=5) * 1_000_000);
        let strobe = Strobe::serial(time, Transfer::data(b'a' + random.u8(..2)));
        let before = module.clone();
        let event = Event::Executed(module.apply(&decode::Event::Strobe(strobe)).unwrap());
        steps.push((before, Some(Seen { event, began: time, is_sole: true })));
    }
    steps.push((module, None));
    (steps, time)
}

#[test]
fn it_agrees_with_the_plain_one() {
    let (mut random, mut matches) = (fastrand::Rng::with_seed(15), 0);
    for _ in 0..1_500 {
        let text = block(&mut random, 0) + ["", "...\n"][random.usize(..2)];
        let Ok(script) = Script::parse(&text, None) else { continue };
        let ((steps, end), mut automaton) = (capture(&mut random), Automaton::new(&script.steps));
        let (mut threads, mut since, mut was_certain) = (BTreeSet::from([(0, None)]), None, false);
        for (module, next) in steps {
            let is_shown = random.bool();
            let end = next.is_none().then_some(end);
            let moment = Moment { module: &module, shows: &|_| is_shown, next, end };
            let was_stuck = automaton.is_stuck();
            let (outcome, complete);
            (outcome, (threads, complete)) =
                (automaton.advance(&moment), plain_step(&script.steps, threads, since, &moment));
            assert_eq!(outcome.complete, complete, "{text}");
            assert!(complete || !was_certain, "{text}");
            assert!(
                was_stuck || complete || !automaton.is_stuck() || outcome.failure.is_some(),
                "{text}"
            );
            (since, was_certain) =
                (next.map(|seen| seen.event.time()), was_certain || outcome.is_certain);
            matches += usize::from(next.is_none() && complete);
        }
    }
    assert!((200..1_300).contains(&matches), "{matches}");
}
