//! Turns a script into actions to perform on a module.

use super::{Script, ScriptError, program::Op};
use hd44780_proto::{ControllerId, Instruction, Time, Transfer};

/// One thing that playing a script does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Runs the initialisation.
    Init,
    /// Sends an instruction.
    Send(ControllerId, Instruction),
    /// Switches the backlight.
    Backlight(bool),
    /// Pauses.
    Wait(Time),
    /// Makes a transfer with exactly these bits. Only [`Script::exact_actions`] returns this.
    Transfer(ControllerId, Transfer),
}

impl Script {
    /// What to do to play the script. Repeats and waits take their lower bounds, and `screen` steps
    /// do nothing. A wildcard is an error, since it does not say what to send.
    pub fn actions(&self) -> Result<Vec<Action>, ScriptError> {
        let decoded = |action| match action {
            Action::Transfer(controller, transfer) => Action::Send(controller, transfer.decode()),
            other => other,
        };
        Ok(self.exact_actions()?.into_iter().map(decoded).collect())
    }

    /// [`Self::actions`] with [`Action::Transfer`] in place of [`Action::Send`], which keeps the bits
    /// that an HD44780 ignores: `command 0x39` stays `0x39`.
    pub fn exact_actions(&self) -> Result<Vec<Action>, ScriptError> {
        let (mut actions, mut at) = (Vec::new(), 0);
        while let Some(step) = self.steps.get(at) {
            at += if let Op::Skip { distance, .. } = step.op { distance } else { 1 };
            actions.push(match step.op {
                Op::Transfer { controller, transfer, exact: true, .. } => {
                    Action::Transfer(controller, transfer)
                }
                Op::Startup => Action::Init,
                Op::Backlight { on, .. } => Action::Backlight(on),
                Op::Wait(bounds) => Action::Wait(bounds.least),
                Op::Settings | Op::Screen | Op::Skip { .. } | Op::Back(_) => continue,
                Op::Transfer { .. } | Op::Text(_) | Op::Any | Op::Gap { .. } => {
                    return Err(ScriptError {
                        line: step.line,
                        column: 1,
                        cause: "a wildcard or gap can be verified, but not played".into(),
                    });
                }
            });
        }
        Ok(actions)
    }
}
