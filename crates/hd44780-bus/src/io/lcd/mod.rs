//! The driver that users call.

mod dialect;
mod format;
mod glyphs;
mod read;
mod settings;
mod sink;
mod text;

use super::{Outcome, Transport, bisync, engine::Engine};
use crate::{Error, session::Session};
use hd44780_proto::{ControllerId, Font, Geometry, Instruction, Profile};

/// The driver for a module on a transport. Each method has sent all its bytes when it returns.
///
/// It is also a [`Sink`](super::Sink), which takes any instruction and queues until it is flushed.
#[derive(Debug)]
pub struct Lcd<T> {
    engine: Engine<T>,
}

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Creates the driver without touching the hardware. The timing is [`Profile::ANY`].
    #[inline(always)]
    pub const fn new(transport: T, geometry: Geometry) -> Self {
        Self { engine: Engine { transport, session: Session::new(geometry) } }
    }

    /// Uses the timing and the extended instructions of a specific controller, which is usually faster
    /// than the default. The [geometry](Self::geometry) then has that controller's row addresses.
    #[must_use]
    #[inline(always)]
    pub const fn with_profile(mut self, profile: Profile) -> Self {
        self.engine.session.set_profile(profile);
        self
    }

    /// Selects the font; 5x10 needs a panel with one line.
    #[must_use]
    pub const fn with_font(mut self, font: Font) -> Self {
        self.engine.session.font = font;
        self
    }

    /// Sets the backlight's initial state, which applies from the first byte sent. The default is on.
    #[must_use]
    pub const fn with_backlight(mut self, on: bool) -> Self {
        self.engine.session.backlight = Some(on);
        self
    }

    /// Takes over a module that has stayed powered, for example during deep sleep. The driver skips
    /// Clear and the power-on wait, so text and custom characters are kept.
    ///
    /// The first call still resynchronises the interface. It leaves the display on and unshifted,
    /// with the cursor hidden at the top left. Do not call [`Self::init`], which clears the screen.
    #[must_use]
    pub const fn attached(mut self) -> Self {
        (self.engine.session.cold, self.engine.session.running) = (false, true);
        self
    }

    /// The panel's size and address map.
    pub const fn geometry(&self) -> Geometry {
        self.engine.session.geometry
    }

    /// The controller's profile, with the current contrast and font table.
    pub fn profile(&self) -> &Profile {
        self.engine.session.profile()
    }

    /// The transport.
    pub const fn transport(&self) -> &T {
        &self.engine.transport
    }

    /// The transport, which gives access to the delay or the I2C bus. The driver does not track
    /// strobes that you send directly, so call [`Self::init`] afterwards.
    pub const fn transport_mut(&mut self) -> &mut T {
        &mut self.engine.transport
    }

    /// Hands the transport back.
    pub fn release(self) -> T {
        self.engine.transport
    }

    /// Initialises the module from any state, leaving it cleared and switched on. Any other method
    /// does this automatically if it is called first.
    pub async fn init(&mut self) -> Outcome<T> {
        self.engine.session.forget();
        self.engine.flush().await
    }

    async fn on_all(&mut self, instruction: Instruction) -> Outcome<T> {
        for &controller in self.geometry().controllers() {
            self.engine.send(controller, instruction).await?;
        }
        self.engine.flush().await
    }

    async fn on_active(&mut self, instruction: Instruction) -> Outcome<T> {
        self.engine.send(self.engine.session.active, instruction).await
    }

    /// Points the address counter at the cursor again.
    async fn back_to_cursor(&mut self, controller: ControllerId) -> Outcome<T> {
        let cursor = self.engine.session.of(controller).cursor;
        self.engine.send(controller, Instruction::SetDdramAddress(cursor)).await
    }

    fn has(&self, controller: ControllerId) -> Outcome<T> {
        if controller.index() < self.geometry().controllers().len() {
            Ok(())
        } else {
            Err(Error::NotWired)
        }
    }
}
