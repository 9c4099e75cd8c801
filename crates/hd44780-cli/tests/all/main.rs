//! The tests of this crate are one program, as each program has to be built and linked.

#[cfg(feature = "external")]
mod analyzer;
mod decode;
mod drive;
#[cfg(feature = "external")]
mod external;
mod family;
mod family_faults;
mod limits;
mod live;
mod manual;
mod render;
mod shell;
#[cfg(feature = "external")]
mod sigrok;
mod support;
mod verdicts;
mod watch;
