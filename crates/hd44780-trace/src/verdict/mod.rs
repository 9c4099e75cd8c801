//! The verdict on a capture: pass, fail or cannot tell. Text, JSON and the exit status all read it.
//!
//! ```no_run
//! use hd44780_trace::{Decoder, Options, capture::Capture, verdict::*};
//!
//! let mut decoder = Decoder::new(Capture::open("boot.sr")?, &Options::default())?;
//! let verdict = Verdict::verify(&mut decoder, Expected::Text("Ready"), &Policy::default())?;
//! assert_eq!(verdict.outcome, Outcome::Pass, "{:?}", verdict.doubts);
//! # Ok::<(), hd44780_trace::Error>(())
//! ```

mod doubts;
mod judge;
mod policy;

#[doc(hidden)]
pub use doubts::{inference, on_screen};
pub use judge::{Expected, Outcome, Verdict};
pub use policy::Policy;
