//! The transport trait for `&mut T`.

use super::{Outcome, Transport, bisync};
use crate::Strobe;
use hd44780_proto::{Colour, Nanos, Profile};

#[bisync]
impl<T: Transport + ?Sized> Transport for &mut T {
    async fn reset(&mut self, profile: &Profile) -> Outcome<T> {
        T::reset(self, profile).await
    }

    async fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<T> {
        T::reset_with_backlight(self, profile, on).await
    }

    async fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<T> {
        T::write(self, strobe, profile).await
    }

    async fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<T, u8> {
        T::read(self, strobe, profile).await
    }

    async fn set_backlight(&mut self, on: bool) -> Outcome<T> {
        T::set_backlight(self, on).await
    }

    async fn set_colour(&mut self, colour: Colour) -> Outcome<T, bool> {
        T::set_colour(self, colour).await
    }

    async fn flush(&mut self) -> Outcome<T> {
        T::flush(self).await
    }

    async fn idle(&mut self, time: Nanos) -> bool {
        T::idle(self, time).await
    }
}
