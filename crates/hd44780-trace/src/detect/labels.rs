//! Distinguishes channel names that the user chose from an analyzer's default names.

use crate::{
    names::{Role, mentions_lcd, role},
    parse::Info,
};
use hd44780_proto::Line;

/// The roles that the channels' names give them.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Names {
    /// Roles from names that a person chose.
    pub labels: Vec<(Role, u8)>,
    /// Roles from an analyzer's default names, such as `D4` for the fifth channel, or suggested by
    /// the first pass over a simulated design for the bits of a port.
    pub defaults: Vec<(Role, u8)>,
}

fn claim(roles: &mut Vec<(Role, u8)>, (role, channel): (Role, u8)) {
    if roles.iter().all(|known| known.0 != role && known.1 != channel) {
        roles.push((role, channel));
    }
}

/// The number in a name of the form `D4`.
fn bare_number(name: &str) -> Option<usize> {
    name.strip_prefix('D')?.parse().ok()
}

impl Names {
    /// In a simulated design the roles have been chosen. Otherwise the analyzer's protocol settings
    /// come first, then names that mention the display.
    pub fn of(info: &Info) -> Self {
        if let Some(roles) = &info.selection.roles {
            let mut names = Self { defaults: info.selection.hints.clone(), ..Self::default() };
            roles.iter().for_each(|&pin| claim(&mut names.labels, pin));
            return names;
        }
        let mut channels: Vec<_> = info.channels.iter().enumerate().collect();
        channels.sort_by_key(|(_, name)| !mentions_lcd(name));
        let settings = info.labels.iter().map(|(channel, label)| (*channel, label));
        let named = settings
            .chain(channels)
            .filter_map(|(channel, name)| Some((role(name)?, channel, name)));

        // An export omits unused channels, which renumbers the others. So unless RS or E is named,
        // `D4` is taken as a default name at any position.
        let is_control = |role| [Line::Rs, Line::E].map(Role::Line).contains(&role);
        let has_control = named.clone().any(|(role, ..)| is_control(role));
        let mut names = Self::default();
        for (role, channel, name) in named {
            let is_default =
                bare_number(name).is_some_and(|number| number == channel || !has_control);
            claim(
                if is_default { &mut names.defaults } else { &mut names.labels },
                (role, channel as u8),
            );
        }

        // Among labelled data lines, one may be on the channel of its own number by chance.
        for half in Line::DATA.chunks(4) {
            let in_half = |pin: &(Role, u8)| half.iter().any(|&line| pin.0 == Role::Line(line));
            let mut completed = names.labels.clone();
            names
                .defaults
                .iter()
                .filter(|pin| in_half(pin))
                .for_each(|&pin| claim(&mut completed, pin));
            let count = |roles: &[(Role, u8)]| roles.iter().filter(|pin| in_half(pin)).count();
            if count(&names.labels) >= 2 && count(&completed) == 4 {
                names.labels = completed;
            }
        }
        let labels = &names.labels;
        names
            .defaults
            .retain(|pin| labels.iter().all(|label| label.0 != pin.0 && label.1 != pin.1));
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_analyzers_own_names_are_no_labels() {
        for (channels, labelled) in [
            ("RS E D4 D5 D6 D7", 6),
            ("RS E D4 D5 D6 D7 D6 D7", 6),
            ("RS RW E VCC D4 D5 D6 D7", 4),
            ("RS RW E VCC d4 d5 d6 d7", 8),
            ("RS E RW D7 D6 D5 D4", 7),
            ("RS E D2 D3 D4 D5", 2),
            ("D0 D1 D4 D5 D6 D7", 0),
        ] {
            let names = channels.split(' ').map(str::to_owned).collect();
            let info = Info::new("test", names, crate::parse::Timing::Exact);
            assert_eq!(Names::of(&info).labels.len(), labelled, "{channels}");
        }
    }
}
