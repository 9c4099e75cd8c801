//! A simulated or on-chip design as a file describes it: scopes, signals and their first changes.

mod channels;
mod declarations;
mod history;

pub(crate) use channels::{ChannelChooser, Channels, DeadPort, Selection};
pub(crate) use declarations::{Design, Driver, Variable, Wire};
pub(crate) use history::{Histories, History, Ticks, Value};
