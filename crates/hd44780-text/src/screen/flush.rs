//! Sending the buffer to a module.

use super::{
    Health, Screen, asynchronous, blocking,
    record::{Record, Trust},
};
use hd44780_proto::{AsyncSink, Budget, ControllerId, Nanos, Revision, Sink};

/// The outcome of a flush.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Flushed {
    /// The number of cells that show a look-alike, because no CGRAM slot was free or there is no bitmap.
    pub approximated: u8,
    /// The number of cells that show `?`, because there was no look-alike either.
    pub replaced: u8,
}

/// The progress of a budgeted flush.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Progress {
    /// The outcome, once the display shows the whole buffer; `None` while more remains to be sent.
    pub flushed: Option<Flushed>,
    /// How long the module needs before the next call can send anything.
    pub wait: Nanos,
}

impl Progress {
    /// Whether the display shows the whole buffer.
    pub const fn is_done(&self) -> bool {
        self.flushed.is_some()
    }
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// Sends the cells that differ from what the display shows, using the cheapest instruction sequence.
    ///
    /// It repaints everything after a failure, and after the driver's own methods or another screen
    /// have written to the module. It sets the module to the screen's font, and fails if the driver
    /// was created for a different panel.
    pub fn flush<S: Sink + ?Sized>(&mut self, sink: &mut S) -> Result<Flushed, S::Error> {
        blocking::io::flush(self, sink, None)?;
        Ok(self.outcome())
    }

    /// Does as much of a [flush](Self::flush) as fits in a time budget, including any
    /// initialisation. Call it repeatedly until it is done; the buffer may change between calls.
    ///
    /// Tell the budget how much time has passed since the last call on this module; an
    /// underestimate is safe. That time counts toward the module's wait, and this call waits for
    /// the rest if it fits. The budget covers bus time and waits but not CPU time, and a call sends
    /// at least an address and one byte even if they exceed it.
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

    /// Makes the next flush resend everything: initialisation, settings, custom characters and
    /// cells. This recovers from a loss of power or nibble sync. No Clear is sent, so an intact
    /// display does not blink.
    pub fn invalidate(&mut self) {
        self.trust = Trust::Damaged;
    }

    /// [Invalidates](Self::invalidate) and flushes.
    pub fn refresh<S: Sink + ?Sized>(&mut self, sink: &mut S) -> Result<Flushed, S::Error> {
        self.invalidate();
        self.flush(sink)
    }

    /// Reads back the cells and custom characters. If they are damaged, the next flush restores them.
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

    /// [`Self::flush_within`] for async code. Use it to hold a shared bus only briefly.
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

    /// Discards any stale part of the record, and returns the trust level before the flush. The level
    /// stays `Damaged` until the flush ends, so an error or a dropped future causes a full repaint.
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

    /// The two controllers of a 40x4 take turns to go first, so that one cannot use up every budget.
    pub(super) fn controllers_in_turn(&self) -> &'static [ControllerId] {
        match self.geometry.controllers() {
            [_, _] if self.second_goes_first => &[ControllerId::Second, ControllerId::First],
            controllers => controllers,
        }
    }

    /// Records that everything sent so far has arrived, and that more remains.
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
            let is_substitute = symbol.rom_code().is_none() && shown >= 8;
            if is_substitute && self.charset().look_alike(symbol).is_none() {
                flushed.replaced += 1;
            } else if is_substitute || symbol.lacks_accent() {
                flushed.approximated += 1;
            }
        }
        flushed
    }
}
