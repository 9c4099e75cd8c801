//! The signals that were selected from an HDL design to become the capture's channels.

use super::{Design, Histories};
use crate::{
    check::Severity,
    names::Role,
    parse::{ReadError, ReadOptions},
};

/// A port that may be meant for the display, but cannot work.
#[derive(Clone, Debug)]
pub(crate) struct DeadPort {
    pub severity: Severity,
    pub message: String,
}

/// What has been worked out from a design's declarations and first changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Each channel's full path.
    pub paths: Vec<String>,
    /// The channels of each name given in the options, least significant first.
    pub wanted: Vec<(String, Vec<u8>)>,
    /// The channels' roles, which override their names; `None` for a flat list of channels.
    pub roles: Option<Vec<(Role, u8)>>,
    /// Roles that are only likely, for the bits of a port.
    pub hints: Vec<(Role, u8)>,
    /// Channels that cannot carry another display signal: copies, clocks and counters.
    pub excluded: u64,
    /// Some roles were chosen from the traffic.
    pub by_traffic: bool,
    pub dead_port: Option<DeadPort>,
}

impl Selection {
    pub fn is_design(&self) -> bool {
        self.roles.is_some()
    }
}

/// The channels of a design.
pub(crate) struct Channels {
    /// The signal and the bit of each channel.
    pub sources: Vec<(u32, u32)>,
    pub names: Vec<String>,
    /// The channels that are high when nothing drives them: all but E.
    pub pulled_up: u64,
    /// The channels that are undefined when nothing drives them: a design's E and RS.
    pub driven: u64,
    pub selection: Selection,
    pub notes: Vec<String>,
}

/// Decides which signals of a design get channels, as a capture has at most 64. Detection implements it.
pub(crate) trait ChannelChooser: Sync {
    /// Chooses from the changes so far, unless more of the file could change the choice.
    fn choose_if_certain(
        &self,
        design: &Design,
        histories: &Histories,
        options: &ReadOptions,
    ) -> Result<Option<Channels>, ReadError>;

    /// Chooses from the changes of the whole file.
    fn choose(
        &self,
        design: &Design,
        histories: &Histories,
        options: &ReadOptions,
    ) -> Result<Channels, ReadError>;
}
