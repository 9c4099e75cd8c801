//! What detection concludes.

use crate::decode::Reading;
use hd44780_proto::Profile;

/// What detection concluded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Detection {
    /// The reading that is decoded.
    pub reading: Reading,
    /// Another reading of the same display that is as good and gives other bytes.
    pub rival: Option<Reading>,
    /// The host called this backpack and it never answered, so there is nothing to decode.
    pub unanswered: bool,
    /// Which signal is which line was worked out from the traffic, wholly or in part, and not given
    /// by options or labels. Crossed wires cannot then be seen.
    pub inferred: bool,
    /// Most bytes follow each other within microseconds, as in a test bench with shortened delays.
    pub hurried: bool,
    /// What is doubtful or was left out.
    pub notes: Vec<String>,
    /// A controller that the traffic hints at. Its screen may differ from the one that is decoded.
    pub likely: Option<&'static Profile>,
    /// Those of the notes that make the screen uncertain.
    pub(crate) doubts: Vec<String>,
    /// A typical module would ignore most writes, so the screen is drawn as if it took them all.
    pub(crate) is_drawn_as_sent: bool,
    /// The font table that start-up has selected.
    pub(crate) font_table: u8,
    /// The reading that fits, where the stated wiring does not.
    pub(crate) better: Option<Reading>,
    /// The data lines are on the channels that an analyzer's own names suggest, in another order.
    pub(crate) misnamed: bool,
    /// No name and no option has a part in a parallel map.
    pub(crate) blind: bool,
    /// Other displays in the part that detection saw.
    pub(crate) others: Vec<Reading>,
}

impl Detection {
    pub(super) fn new(reading: Reading) -> Self {
        Self {
            reading,
            rival: None,
            unanswered: false,
            inferred: false,
            hurried: false,
            notes: Vec::new(),
            doubts: Vec::new(),
            is_drawn_as_sent: false,
            likely: None,
            font_table: 0,
            better: None,
            misnamed: false,
            blind: false,
            others: Vec::new(),
        }
    }

    /// Notes an assumption on which the screen rests.
    pub(super) fn doubt(&mut self, reason: impl std::fmt::Display) {
        let note = format!("the screen is uncertain: {reason}");
        self.notes.push(note.clone());
        self.doubts.push(note);
    }
}
