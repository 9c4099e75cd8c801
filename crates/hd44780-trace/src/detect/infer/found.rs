//! When a score is enough to call something a display.
//!
//! Each bit doubles the odds. A map that was suggested, by names or by a known board, needs fewer
//! than one that was picked from thousands, as some of those fit any signal a little.

use super::{mask, score::Score};
use crate::Start;
use hd44780_proto::{Line, PinMap, Transfer, Width};
use hd44780_rules::traffic::Bits;

/// Odds of four million to one: a dozen boards at sixteen addresses never reach it by chance.
pub(super) const SUGGESTED: Bits = 22.0;
/// What a capture with no better candidate may fall short of that by, to be decoded as a guess.
pub(super) const BENEFIT_OF_DOUBT: Bits = 8.0;
/// The odds that a suggestion is right, against any one other map.
const SUGGESTION: Bits = 14.0;
/// Readings within a factor of four are equally good.
pub(super) const TIE: Bits = 2.0;
/// One line that toggles gives two different bytes; it takes more to show a bus.
const VARIED: usize = 3;
/// The letters or digits of a short word.
const WORD: usize = 4;
/// Two bytes on four lines, the least that can be judged.
pub(in crate::detect) const FEWEST_STROBES: usize = 4;
/// A row of text. Among a dozen boards, one fits fewer strobes by chance.
pub(in crate::detect) const ROW_OF_STROBES: usize = 32;
/// Saved at each strobe against random lines: by odd text, and by ordinary text on four lines.
const ODD_FIT: Bits = 0.3;
const ORDINARY_FIT: Bits = 0.8;
/// A few bytes cannot earn back what unrelated signals save by seldom changing.
const SHORT_HANDICAP: Bits = 4.0;

#[derive(Clone, Copy, Debug)]
pub(in crate::detect) struct Found {
    pub map: PinMap,
    pub score: Score,
    /// Of both E lines, and of the second alone.
    pub strobes: usize,
    pub second_strobes: usize,
    pub second_inferred: bool,
    /// What the best stretch must save: more if many maps were tried.
    pub needed: Bits,
    pub hinted: bool,
    /// No other channel seems to be set up for its strobes.
    pub exhaustive: bool,
    /// An equally good reading that gives other bytes.
    pub rival: Option<(PinMap, Start)>,
}

impl Score {
    /// Whatever its bytes, it is strobed as a module is.
    fn is_tidy(&self) -> bool {
        self.paced && self.even && self.clean
    }

    pub fn has_start_up(&self) -> bool {
        self.settings || self.wakes
    }

    /// Whether it has different bytes, and they are likelier than noise.
    pub fn shows_traffic(&self) -> bool {
        self.variety >= VARIED - 1 && self.fit > ODD_FIT
    }
}

impl Found {
    /// For whole bytes, which need no map.
    pub fn of_bytes(bytes: &[Transfer]) -> Self {
        Self {
            map: PinMap::new(),
            score: Score::of_bytes(bytes),
            // Candidates are compared by their strobes, and most have two for each byte.
            strobes: 2 * bytes.len(),
            second_strobes: 0,
            second_inferred: false,
            // Only a few addresses are tried, and one way to read them.
            needed: SUGGESTED - BENEFIT_OF_DOUBT,
            hinted: true,
            exhaustive: true,
            rival: None,
        }
    }

    /// It has the settings of start-up, or else is tidy and has a word's worth of text. Printer ports
    /// and GPIB strobe text over eight lines too, so there it must also be put somewhere.
    fn is_lifelike(&self) -> bool {
        let score = self.score;
        let is_display_text =
            score.letters >= WORD && (self.map.width() == Width::Four || score.positions);
        // The pulses of a driver that polls may differ between reads and writes.
        let starts_up = score.paced && score.has_start_up() && (score.even || score.clean);
        starts_up || (score.is_tidy() && is_display_text)
    }

    pub fn is_strong(&self) -> bool {
        let score = self.score;
        let looks_right =
            if self.hinted { score.settings || score.clean } else { self.is_lifelike() };
        score.best >= self.needed && score.variety >= VARIED && looks_right && !score.counts
    }

    /// So good that its lines need not be tried in other roles.
    pub(super) fn is_convincing(&self) -> bool {
        self.is_strong() && self.score.total > if self.hinted { 0.0 } else { 2.0 * self.needed }
    }

    /// Good enough if the capture has nothing better.
    pub fn is_plausible(&self) -> bool {
        let score = self.score;
        let little = if self.hinted {
            self.is_short_and_sensible()
        } else {
            self.is_lifelike()
                && (self.map.width() == Width::Four || score.settings)
                && self.exhaustive
                && score.fit > ORDINARY_FIT
                && score.total > 0.0
                && score.best >= self.needed - BENEFIT_OF_DOUBT
        };
        self.is_strong() || (little && !score.counts) || self.is_broken_after_start_up()
    }

    fn is_short_and_sensible(&self) -> bool {
        let score = self.score;
        // One screen drawn again and again is sensible too, though its repeats count little.
        let repeated = score.is_tidy() && score.variety >= VARIED && self.strobes >= ROW_OF_STROBES;
        let saved =
            if repeated { score.total.max(score.full) + SHORT_HANDICAP } else { score.full };
        self.strobes >= FEWEST_STROBES
            && score.clean
            && score.shows_traffic()
            && saved > -SHORT_HANDICAP
    }

    /// On a known board, 3, 3, 3, 2 shows a display whatever follows it.
    fn is_broken_after_start_up(&self) -> bool {
        self.hinted && self.score.wakes
    }

    /// Unusual content, such as a table of all codes, may read a little better with data lines
    /// swapped. That is no reason to disbelieve names or a known board.
    pub(super) fn may_overrule(&self, hinted: &Self) -> bool {
        let permuted = mask(&self.map) & !mask(&hinted.map) == 0
            && self.map.pin(Line::E) == hinted.map.pin(Line::E);
        let (own, other) = (self.score, hinted.score);
        let far_better = own.total > other.total + 2.0 * SUGGESTION
            && (own.settings || own.fit > other.fit + ORDINARY_FIT);
        let keeps_start_up = own.wakes || !other.wakes;
        keeps_start_up
            && (!permuted
                || (own.settings && !other.settings)
                || far_better
                || (self.is_strong() && other.fit < 0.0))
    }

    /// Whether it is better than what a first look at a port suggests. Taking a lamp for a line earns
    /// that lamp's bits, so the bytes themselves must read better too.
    pub fn beats(&self, hinted: &Self) -> bool {
        let (own, other) = (self.score, hinted.score);
        let is_comparable = hinted.is_strong() && self.map.width() == hinted.map.width();
        let reads_better = own.fit > other.fit + ODD_FIT && own.settings >= other.settings;
        self.rank() > hinted.rank() && (!is_comparable || reads_better)
    }

    /// Orders suggestions.
    pub(super) fn standing(&self) -> (bool, Bits) {
        (self.is_plausible() && self.strobes >= ROW_OF_STROBES, self.rank())
    }

    /// Orders readings. Another signal's edges can sample a display's lines so often that they spell
    /// more text than E does, but they spell no start-up.
    pub(super) fn merit(&self) -> (bool, bool, Bits) {
        (self.is_plausible(), self.is_strong() && self.score.has_start_up(), self.rank())
    }

    pub fn rank(&self) -> Bits {
        self.score.total + if self.hinted { SUGGESTION } else { 0.0 }
    }

    /// Adds the traffic of a second E. RW falls too, so one without any counts against the map.
    pub(super) fn joined(mut self, second: Score, strobes: usize) -> Self {
        let own = &mut self.score;
        own.total += if second.shows_traffic() { second.total } else { -SUGGESTION };
        (own.best, own.variety) = (own.best.max(second.best), own.variety.max(second.variety));
        Self { strobes: self.strobes + strobes, second_strobes: strobes, ..self }
    }
}
