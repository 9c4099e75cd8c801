//! Strobes as levels on pins.

use super::{DelayNs, Outcome, Transport, bisync};
use crate::{DataBus, Error, Parallel, Strobe, TransportInfo, parallel::set, phases::Phases};
use embedded_hal::digital::OutputPin;
use hd44780_proto::{Access, Nanos, Profile};

#[bisync]
impl<RS, E, DATA, DELAY, RW, BL, E2> Transport for Parallel<RS, E, DATA, DELAY, RW, BL, E2>
where
    DATA: DataBus,
    DELAY: DelayNs,
    RS: OutputPin<Error = DATA::Error>,
    E: OutputPin<Error = DATA::Error>,
    RW: OutputPin<Error = DATA::Error>,
    BL: OutputPin<Error = DATA::Error>,
    E2: OutputPin<Error = DATA::Error>,
{
    async fn reset(&mut self, profile: &Profile) -> Outcome<Self> {
        // If a pulse of E was interrupted, let it reach its full width.
        self.delay.delay_ns(profile.cycle.0).await;
        self.disable()?;
        set(self.backlight.as_mut(), self.lit)
    }

    async fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<Self> {
        self.lit = on;
        self.reset(profile).await
    }

    async fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<Self> {
        let Phases { low, setup, high } = self.phases(strobe, Access::Write, profile);
        self.delay.delay_ns(low.0).await;
        if self.select(strobe.register, Access::Write)? {
            self.delay.delay_ns(setup.0).await;
        }
        self.data.write(strobe.data).map_err(Error::Bus)?;
        self.enable(strobe.controller, true)?;
        self.delay.delay_ns(high.0).await;
        self.enable(strobe.controller, false)
    }

    async fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<Self, u8> {
        if !self.capabilities().reads {
            return Err(Error::NotWired);
        }
        let Phases { low, setup, high } = self.phases(strobe, Access::Read, profile);
        self.delay.delay_ns(low.0).await;
        if self.select(strobe.register, Access::Read)? {
            self.delay.delay_ns(setup.0).await;
        }
        self.enable(strobe.controller, true)?;
        self.delay.delay_ns(high.0).await;
        let data = self.data.read().map_err(Error::Bus)?;
        self.enable(strobe.controller, false).map(|()| data)
    }

    async fn set_backlight(&mut self, on: bool) -> Outcome<Self> {
        self.lit = on;
        set(self.backlight.as_mut(), on)
    }

    async fn idle(&mut self, time: Nanos) -> bool {
        self.delay.delay_ns(time.0).await;
        true
    }
}
