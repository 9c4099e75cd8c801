//! I2C writes to a controller with a built-in I2C interface, and to its backlight's LED driver.

use super::{DelayNs, I2c, Outcome, Transport, bisync};
use crate::{Error, NativeI2c, Strobe, native::Backlight};
use hd44780_proto::{Colour, Nanos, Profile, RgbChip};

#[bisync]
impl<I2C: I2c, DELAY: DelayNs, const N: usize> Transport for NativeI2c<I2C, DELAY, N> {
    async fn reset(&mut self, _: &Profile) -> Outcome<Self> {
        self.close_queue();
        if let Some(chip) = self.backlight.chip {
            for (nth, write) in chip.set_up.iter().enumerate() {
                self.i2c.write(chip.address, write).await.map_err(Error::i2c)?;
                if nth == 0 {
                    self.delay.delay_ns(RgbChip::WAKING.0).await;
                }
            }
        }
        self.set_backlight(self.backlight.is_lit).await
    }

    async fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<Self> {
        self.backlight.is_lit = on;
        self.reset(profile).await
    }

    async fn write(&mut self, strobe: Strobe, _: &Profile) -> Outcome<Self> {
        if !self.append(strobe) {
            self.flush().await?;
            let pause = self.pause(strobe.after);
            if pause != Nanos::ZERO {
                self.delay.delay_ns(pause.0).await;
            }
            self.open(strobe);
        }
        Ok(())
    }

    async fn set_backlight(&mut self, on: bool) -> Outcome<Self> {
        self.backlight.is_lit = on;
        let Backlight { chip: Some(chip), colour, .. } = self.backlight else { return Ok(()) };
        self.flush().await?;
        let Colour(parts) = if on { colour } else { Colour::OFF };
        let writes = chip.colours.into_iter().zip(parts).map(<[u8; 2]>::from);
        for write in writes.chain(chip.update) {
            self.i2c.write(chip.address, &write).await.map_err(Error::i2c)?;
        }
        Ok(())
    }

    async fn set_colour(&mut self, colour: Colour) -> Outcome<Self, bool> {
        self.backlight.colour = colour;
        self.set_backlight(self.backlight.is_lit).await?;
        Ok(self.backlight.chip.is_some())
    }

    async fn flush(&mut self) -> Outcome<Self> {
        let length = self.close_queue();
        match self.queue.get(..length).filter(|_| length > 0) {
            Some(bytes) => self.i2c.write(self.address.get(), bytes).await.map_err(Error::i2c),
            None => Ok(()),
        }
    }

    async fn idle(&mut self, time: Nanos) -> bool {
        self.delay.delay_ns(time.0).await;
        true
    }
}
