//! Picks a capture's channels from the hundreds of signals of a simulated design.
//!
//! A design's fault often lies between an internal signal that looks right and the port that drives the
//! module. So names and scopes decide first, and the traffic only breaks ties.

mod bus;
mod channels;
mod choice;
mod control;
mod doubts;
mod lookup;
mod nets;
mod strobes;

use crate::parse::{
    ReadError, ReadOptions,
    design::{ChannelChooser, Channels, Design, Histories},
};
use choice::Choice;
use lookup::Wanted;
use nets::Nets;

/// Gives channels to the signals that are most likely to reach a display.
pub(crate) struct DisplaySignals;

impl ChannelChooser for DisplaySignals {
    fn choose_if_certain(
        &self,
        design: &Design,
        histories: &Histories,
        options: &ReadOptions,
    ) -> Result<Option<Channels>, ReadError> {
        let (nets, wanted) = (Nets::new(design, histories), Wanted::new(design, options));
        let choice = Choice::new(&nets, &wanted);
        let is_certain = design.is_flat() || wanted.settles_all() || choice.is_settled;
        is_certain.then(|| channels::assign(&choice)).transpose()
    }

    fn choose(
        &self,
        design: &Design,
        histories: &Histories,
        options: &ReadOptions,
    ) -> Result<Channels, ReadError> {
        channels::assign(&Choice::new(&Nets::new(design, histories), &Wanted::new(design, options)))
    }
}
