//! What options and labels say about the channels, before any traffic is looked at.

use super::{given_pins, labels::Names};
use crate::{Error, Options, names::Role, parse::Info};
use hd44780_proto::{Line, PinMap};

pub(super) struct Claims {
    /// The roles that `--pins` gives.
    pub given: Vec<(Role, u8)>,
    pub names: Names,
    /// `rw=none`.
    pub no_rw: bool,
    /// The names come from a simulated design, whose clocks may be faster than any real bus.
    pub is_design: bool,
}

fn lines_of(roles: &[(Role, u8)]) -> PinMap {
    roles.iter().fold(PinMap::new(), |map, &(role, channel)| {
        if let Role::Line(line) = role { map.with(line, channel) } else { map }
    })
}

/// Adds to `map` the entries of `more` whose signal and channel are both still free.
pub(super) fn completed(map: PinMap, more: PinMap) -> PinMap {
    let is_free = |&(line, channel): &(Line, u8)| {
        map.connected().all(|own| own.0 != line && own.1 != channel)
    };
    more.connected().filter(is_free).fold(map, |map, (line, channel)| map.with(line, channel))
}

impl Claims {
    pub fn new(info: &Info, options: &Options) -> Result<Self, Error> {
        let given = given_pins::resolve(&options.pins, info).map_err(Error::Options)?;
        let mut names = Names::of(info);
        for roles in [&mut names.labels, &mut names.defaults] {
            roles.retain(|name| given.iter().all(|pin| pin.0 != name.0 && pin.1 != name.1));
        }
        Ok(Self { given, names, no_rw: options.pins.no_rw, is_design: info.selection.is_design() })
    }

    pub fn given_lines(&self) -> PinMap {
        lines_of(&self.given)
    }

    pub fn labelled_lines(&self) -> PinMap {
        lines_of(&self.names.labels)
    }

    pub fn default_lines(&self) -> PinMap {
        lines_of(&self.names.defaults)
    }

    /// Whether `--pins` names the module's signals, so that omitting RW may be deliberate. In a design
    /// this needs a full map, because a few signals may be given only to override the choice of those.
    pub fn gives_lines(&self) -> bool {
        match self.is_design {
            true => self.given_lines().validate().is_ok(),
            false => self.given_lines() != PinMap::new(),
        }
    }

    /// The part of the pin map that options and labels fix.
    pub fn known(&self) -> PinMap {
        let labelled = self.labelled_lines();
        let trusted =
            if self.no_rw || self.gives_lines() { labelled.without(Line::Rw) } else { labelled };
        completed(self.given_lines(), trusted)
    }

    /// The channels that options or labels give a role, as a mask.
    pub fn taken(&self) -> u64 {
        self.given.iter().chain(&self.names.labels).fold(0, |mask, pin| mask | 1 << pin.1)
    }

    /// The channels of SCL and SDA.
    pub fn i2c(&self) -> [Option<u8>; 2] {
        [Role::Scl, Role::Sda].map(|role| self.channel(role))
    }

    /// The channel of the supply.
    pub fn power(&self) -> Option<u8> {
        self.channel(Role::Power)
    }

    fn channel(&self, role: Role) -> Option<u8> {
        self.given.iter().chain(&self.names.labels).find(|pin| pin.0 == role).map(|pin| pin.1)
    }
}
