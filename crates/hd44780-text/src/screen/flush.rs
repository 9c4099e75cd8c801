//! Bringing the buffer to a module.

use super::{Health, Screen, asynchronous, blocking, record::Record};
use hd44780_proto::{AsyncSink, Budget, ControllerId, Nanos, Revision, Sink};

/// The outcome of a flush.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Flushed {
    /// Cells that show a look-alike, because no slot was free or nothing draws their character.
    pub approximated: u8,
    /// Cells that show `?`, because there was no look-alike either.
    pub replaced: u8,
}

/// How far a flush with a budget has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Progress {
    /// The outcome, once the glass shows the buffer; `None` while more remains.
    pub flushed: Option<Flushed>,
    /// How long the module needs before the next call can send anything.
    pub wait: Nanos,
}

impl Progress {
    /// Whether the glass shows the buffer.
    pub const fn is_done(&self) -> bool {
        self.flushed.is_some()
    }
}

/// How far the record of the glass can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trust {
    /// Nothing has been sent, but the interface is in step.
    Fresh,
    /// The record is right, and a flush ran out of budget.
    Midway,
    Synced,
    /// Even the interface may be out of step.
    Damaged,
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// Sends what differs from the glass, by the cheapest route.
    ///
    /// It restores everything after a failure, and after anything else has written to the module:
    /// the driver's own methods, or another screen. It sets the module to the screen's font, and
    /// fails if the driver was made for another panel.
    pub fn flush<S: Sink + ?Sized>(&mut self, sink: &mut S) -> Result<Flushed, S::Error> {
        blocking::io::flush(self, sink, None)?;
        Ok(self.outcome())
    }

    /// Does as much of a [flush](Self::flush) as fits in a budget, start-up included. Call it again
    /// until it is done; the buffer may change in between.
    ///
    /// Tell the budget how much time has passed since the last call on this module. That counts
    /// toward the module's wait, and the rest is waited out here if it fits. Too little is safe.
    /// The budget covers the bus and the waits, not the processor's planning, and a call sends
    /// at least an address and one byte whatever they take.
    ///
    /// ```
    /// # use embedded_hal::delay::DelayNs;
    /// # use hd44780_bus::{Address, Backpack, Hertz, Lcd};
    /// use hd44780_text::{Budget, Geometry, Nanos, Rom, Screen};
    /// # let sim = hd44780_sim::Sim::builder(Geometry::G16X2).build();
    /// # let backpack = Backpack::pcf8574(sim.i2c(), sim.delay(), Address::PCF8574, Hertz::from_khz(100));
    /// # let (mut lcd, mut delay) = (Lcd::new(backpack, Geometry::G16X2), sim.delay());
    ///
    /// let mut screen = Screen::<32>::new(Geometry::G16X2, Rom::A00)?;
    /// screen.row(0).print("Never 2 ms late");
    /// let (limit, pause) = (Nanos::from_millis(2), Nanos::from_millis(1));
    /// while !screen.flush_within(&mut lcd, Budget::new(limit, pause))?.is_done() {
    ///     delay.delay_ns(pause.0); // The loop's other work.
    /// }
    /// # sim.assert_shows(&["Never 2 ms late"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn flush_within<S: Sink + ?Sized>(
        &mut self,
        sink: &mut S,
        budget: Budget,
    ) -> Result<Progress, S::Error> {
        let wait = blocking::io::flush(self, sink, Some(budget))?;
        Ok(self.progress(wait))
    }

    /// Makes the next flush restore everything: interface, settings, glyphs and cells. That cures
    /// a module that lost power or nibble sync, and sends no Clear, so an intact one does not blink.
    pub fn invalidate(&mut self) {
        self.trust = Trust::Damaged;
    }

    /// [Invalidates](Self::invalidate) and flushes.
    pub fn refresh<S: Sink + ?Sized>(&mut self, sink: &mut S) -> Result<Flushed, S::Error> {
        self.invalidate();
        self.flush(sink)
    }

    /// Reads the cells and glyphs back. If they are damaged, the next flush restores them.
    pub fn check<S: Sink + ?Sized>(&mut self, sink: &mut S) -> Result<Health, S::Error> {
        blocking::io::check(self, sink)
    }

    /// [`Self::flush`] for async code.
    pub async fn flush_async<S: AsyncSink + ?Sized>(
        &mut self,
        sink: &mut S,
    ) -> Result<Flushed, S::Error> {
        asynchronous::io::flush(self, sink, None).await?;
        Ok(self.outcome())
    }

    /// [`Self::flush_within`] for async code, which then holds a shared bus only briefly.
    pub async fn flush_within_async<S: AsyncSink + ?Sized>(
        &mut self,
        sink: &mut S,
        budget: Budget,
    ) -> Result<Progress, S::Error> {
        let wait = asynchronous::io::flush(self, sink, Some(budget)).await?;
        Ok(self.progress(wait))
    }

    /// [`Self::refresh`] for async code.
    pub async fn refresh_async<S: AsyncSink + ?Sized>(
        &mut self,
        sink: &mut S,
    ) -> Result<Flushed, S::Error> {
        self.invalidate();
        self.flush_async(sink).await
    }

    /// [`Self::check`] for async code.
    pub async fn check_async<S: AsyncSink + ?Sized>(
        &mut self,
        sink: &mut S,
    ) -> Result<Health, S::Error> {
        asynchronous::io::check(self, sink).await
    }

    /// Forgets what can no longer be known, and returns how far the rest was trusted. Trust comes
    /// back only once all has arrived, so an error and a dropped future both make it start over.
    pub(super) fn withdraw_trust(&mut self, revision: Revision, set_up: bool) -> Trust {
        let before = core::mem::replace(&mut self.trust, Trust::Damaged);
        let trust = if set_up { before } else { Trust::Damaged };
        let overwritten = revision != self.revision;
        if overwritten || matches!(trust, Trust::Fresh | Trust::Damaged) {
            self.shown = [Record::UNKNOWN; CELLS];
            self.records.iter_mut().for_each(|record| record.forget(overwritten));
        }
        trust
    }

    /// The halves of a 40x4 take turns to go first, so a busy one cannot use up every budget.
    pub(super) fn controllers_in_turn(&self) -> &'static [ControllerId] {
        match self.geometry.controllers() {
            [_, _] if self.second_goes_first => &[ControllerId::Second, ControllerId::First],
            controllers => controllers,
        }
    }

    /// Records that all that was sent has arrived, and that more remains.
    pub(super) fn pause(&mut self, revision: Revision) {
        (self.trust, self.revision) = (Trust::Midway, revision);
        self.second_goes_first = !self.second_goes_first;
    }

    /// Records that the whole buffer has arrived.
    pub(super) fn settle(&mut self, revision: Revision) {
        (self.trust, self.revision) = (Trust::Synced, revision);
        self.records.iter_mut().for_each(|record| record.slots.reassigned = 0);
    }

    fn progress(&self, wait: Option<Nanos>) -> Progress {
        Progress { flushed: wait.is_none().then(|| self.outcome()), wait: wait.unwrap_or_default() }
    }

    fn outcome(&self) -> Flushed {
        let mut flushed = Flushed { approximated: 0, replaced: 0 };
        for (&symbol, &shown) in self.cells.iter().zip(&self.shown).take(self.geometry.cells()) {
            let stands_in = symbol.rom_code().is_none() && shown >= 8;
            if stands_in && self.charset().look_alike(symbol).is_none() {
                flushed.replaced += 1;
            } else if stands_in || symbol.lacks_accent() {
                flushed.approximated += 1;
            }
        }
        flushed
    }
}
