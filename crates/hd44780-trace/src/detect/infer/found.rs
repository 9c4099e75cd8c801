//! The thresholds at which a score counts as a display.
//!
//! A score is in bits, and each bit doubles the odds. A pin map that channel names or a known board suggest
//! needs a lower score than the best of thousands of maps, because some of those fit any signal by chance.

use super::{mask, score::Score};
use crate::Start;
use hd44780_proto::{Line, PinMap, Transfer, Width};
use hd44780_rules::traffic::Bits;

/// Odds of four million to one: a dozen boards at sixteen addresses never reach it by chance.
pub(super) const SUGGESTED: Bits = 22.0;
/// How far below `SUGGESTED` the best candidate may score and still be decoded as a guess.
pub(super) const GUESS_MARGIN: Bits = 8.0;
/// The odds that a suggestion is right, against any one other map.
const SUGGESTION: Bits = 14.0;
/// Maps whose odds are within a factor of four are equally good.
pub(super) const TIE: Bits = 2.0;
/// One line that toggles gives two different bytes; it takes more to show a bus.
const VARIED: usize = 3;
/// The letters or digits of a short word.
const WORD: usize = 4;
/// Two bytes on four lines, the least that can be judged.
pub(in crate::detect) const FEWEST_STROBES: usize = 4;
/// A row of text. Among a dozen boards, one fits fewer strobes by chance.
pub(in crate::detect) const ROW_OF_STROBES: usize = 32;
/// The bits saved per strobe against random signals: by unusual text, and by ordinary text on 4 bits.
const ODD_FIT: Bits = 0.3;
const ORDINARY_FIT: Bits = 0.8;
/// An allowance for short captures, which cannot make up for how cheap seldom-changing signals are.
const SHORT_ALLOWANCE: Bits = 4.0;

#[derive(Clone, Copy, Debug)]
pub(in crate::detect) struct Found {
    pub map: PinMap,
    pub score: Score,
    /// The number of strobes on both E pins together, and on the second alone.
    pub strobes: usize,
    pub second_strobes: usize,
    pub second_inferred: bool,
    /// The bits that the best stretch must save; more if many maps were tried.
    pub needed: Bits,
    pub hinted: bool,
    /// No channel outside the map seems to change with the strobes.
    pub exhaustive: bool,
    /// An equally good map and start that decode to other bytes.
    pub rival: Option<(PinMap, Start)>,
}

impl Score {
    /// Whether the strobes are timed like a module's, whatever the bytes are.
    fn has_clean_timing(&self) -> bool {
        self.paced && self.even && self.clean
    }

    pub fn has_start_up(&self) -> bool {
        self.settings || self.has_reset_sequence
    }

    /// Whether there are different bytes, and they are likelier to be traffic than noise.
    pub fn shows_traffic(&self) -> bool {
        self.variety >= VARIED - 1 && self.fit > ODD_FIT
    }
}

impl Found {
    /// Scores whole bytes, which need no pin map.
    pub fn of_bytes(bytes: &[Transfer]) -> Self {
        Self {
            map: PinMap::new(),
            score: Score::of_bytes(bytes),
            // Candidates are compared by their strobes, and most have two for each byte.
            strobes: 2 * bytes.len(),
            second_strobes: 0,
            second_inferred: false,
            // Only a few addresses are tried, and one way to read them.
            needed: SUGGESTED - GUESS_MARGIN,
            hinted: true,
            exhaustive: true,
            rival: None,
        }
    }

    /// Whether there is an initialisation, or else clean timing and a word's worth of text. Printer ports and
    /// GPIB also strobe text over eight wires, so an 8-bit bus must position the cursor as well.
    fn looks_like_display(&self) -> bool {
        let score = self.score;
        let is_display_text =
            score.letters >= WORD && (self.map.width() == Width::Four || score.positions);
        // The pulses of a driver that polls may differ between reads and writes.
        let starts_up = score.paced && score.has_start_up() && (score.even || score.clean);
        starts_up || (score.has_clean_timing() && is_display_text)
    }

    pub fn is_strong(&self) -> bool {
        let score = self.score;
        let looks_right =
            if self.hinted { score.settings || score.clean } else { self.looks_like_display() };
        score.best >= self.needed && score.variety >= VARIED && looks_right && !score.counts
    }

    /// Whether the score is so good that these channels need not be tried in other roles.
    pub(super) fn is_convincing(&self) -> bool {
        self.is_strong() && self.score.total > if self.hinted { 0.0 } else { 2.0 * self.needed }
    }

    /// Whether the score is good enough if the capture has nothing better.
    pub fn is_plausible(&self) -> bool {
        let score = self.score;
        let little = if self.hinted {
            self.is_short_and_sensible()
        } else {
            self.looks_like_display()
                && (self.map.width() == Width::Four || score.settings)
                && self.exhaustive
                && score.fit > ORDINARY_FIT
                && score.total > 0.0
                && score.best >= self.needed - GUESS_MARGIN
        };
        self.is_strong() || (little && !score.counts) || self.is_broken_after_start_up()
    }

    fn is_short_and_sensible(&self) -> bool {
        let score = self.score;
        // One screen drawn again and again is sensible too, though its repeats count little.
        let repeated =
            score.has_clean_timing() && score.variety >= VARIED && self.strobes >= ROW_OF_STROBES;
        let saved =
            if repeated { score.total.max(score.full) + SHORT_ALLOWANCE } else { score.full };
        self.strobes >= FEWEST_STROBES
            && score.clean
            && score.shows_traffic()
            && saved > -SHORT_ALLOWANCE
    }

    /// On a known board, the reset sequence 3, 3, 3, 2 identifies a display whatever follows it.
    fn is_broken_after_start_up(&self) -> bool {
        self.hinted && self.score.has_reset_sequence
    }

    /// Whether this map may replace a suggested one. Unusual content, such as a table of all codes, may score
    /// a little better with data pins swapped, which is no reason to distrust names or a known board.
    pub(super) fn may_overrule(&self, hinted: &Self) -> bool {
        let permuted = mask(&self.map) & !mask(&hinted.map) == 0
            && self.map.pin(Line::E) == hinted.map.pin(Line::E);
        let (own, other) = (self.score, hinted.score);
        let far_better = own.total > other.total + 2.0 * SUGGESTION
            && (own.settings || own.fit > other.fit + ORDINARY_FIT);
        let keeps_start_up = own.has_reset_sequence || !other.has_reset_sequence;
        keeps_start_up
            && (!permuted
                || (own.settings && !other.settings)
                || far_better
                || (self.is_strong() && other.fit < 0.0))
    }

    /// Whether this map beats the one first suggested for a design's port. Taking an LED for a
    /// display signal earns that LED's bits, so the bytes themselves must fit better too.
    pub fn beats(&self, hinted: &Self) -> bool {
        let (own, other) = (self.score, hinted.score);
        let is_comparable = hinted.is_strong() && self.map.width() == hinted.map.width();
        let reads_better = own.fit > other.fit + ODD_FIT && own.settings >= other.settings;
        self.rank() > hinted.rank() && (!is_comparable || reads_better)
    }

    /// The sort key for suggested maps.
    pub(super) fn standing(&self) -> (bool, Bits) {
        (self.is_plausible() && self.strobes >= ROW_OF_STROBES, self.rank())
    }

    /// The sort key for all maps. Another signal's edges can sample the bus so often that they
    /// yield more text than E does, but they never yield an initialisation.
    pub(super) fn merit(&self) -> (bool, bool, Bits) {
        (self.is_plausible(), self.is_strong() && self.score.has_start_up(), self.rank())
    }

    pub fn rank(&self) -> Bits {
        self.score.total + if self.hinted { SUGGESTION } else { 0.0 }
    }

    /// Adds the traffic of a second E. RW has falling edges too, so an E without traffic is penalised.
    pub(super) fn joined(mut self, second: Score, strobes: usize) -> Self {
        let own = &mut self.score;
        own.total += if second.shows_traffic() { second.total } else { -SUGGESTION };
        (own.best, own.variety) = (own.best.max(second.best), own.variety.max(second.variety));
        Self { strobes: self.strobes + strobes, second_strobes: strobes, ..self }
    }
}
