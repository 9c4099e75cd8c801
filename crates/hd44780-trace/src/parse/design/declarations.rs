//! The scopes and variables that a dump declares.

use crate::names::design::{Direction, Name};

/// What drives a variable, as far as its type tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    /// Statements of its own scope, as for a `reg`.
    Statements,
    /// A port or an assignment, as for a `wire`.
    Connection,
}

struct Scope {
    name: Box<str>,
    parent: u32,
    depth: u16,
    has_wires: bool,
    makes_clock: bool,
}

/// A name for a signal. A port has one in each scope that it passes through.
pub(crate) struct Variable {
    pub signal: u32,
    pub scope: u32,
    pub text: Box<str>,
    pub name: Name,
    pub width: u32,
    /// The index of the least significant bit, and the step to the next.
    numbering: Option<(i32, i32)>,
    driver: Driver,
}

impl Variable {
    /// The index that the design gives a bit, which is counted from the least significant.
    pub fn index(&self, bit: u32) -> Option<i64> {
        self.numbering.map(|(least, step)| i64::from(least) + i64::from(step) * i64::from(bit))
    }

    /// The bit with this index.
    pub fn bit(&self, index: i64) -> Option<u32> {
        let (least, step) = self.numbering?;
        let bit = index.checked_sub(least.into())?.checked_mul(step.into())?;
        u32::try_from(bit).ok().filter(|&bit| bit < self.width)
    }

    /// Its bits, from the least significant.
    pub fn wires(&self) -> impl Iterator<Item = Wire<'_>> {
        (0..self.width).map(|bit| Wire { variable: self, bit })
    }

    /// Whether the range is ascending, as in `[0:7]`.
    pub fn ascends(&self) -> bool {
        self.numbering.is_some_and(|numbering| numbering.1 < 0)
    }
}

/// One bit of a variable, counted from the least significant.
#[derive(Clone, Copy)]
pub(crate) struct Wire<'a> {
    pub variable: &'a Variable,
    pub bit: u32,
}

impl Wire<'_> {
    /// Equal for all names of the same bit.
    pub fn key(self) -> (u32, u32) {
        (self.variable.signal, self.bit)
    }
}

pub(crate) struct Design {
    /// The first scope is the nameless root.
    scopes: Vec<Scope>,
    current: u32,
    pub(crate) variables: Vec<Variable>,
}

impl Design {
    pub fn new() -> Self {
        let top =
            Scope { name: "".into(), parent: 0, depth: 0, has_wires: false, makes_clock: false };
        Self { scopes: vec![top], current: 0, variables: Vec::new() }
    }

    fn scope(&self, index: u32) -> &Scope {
        &self.scopes[index as usize]
    }

    /// Opens a scope, and returns its depth.
    pub fn enter(&mut self, name: &str) -> u16 {
        let (parent, depth) = (self.current, self.depth(self.current).saturating_add(1));
        self.current = self.scopes.len() as u32;
        self.scopes.push(Scope {
            name: name.into(),
            parent,
            depth,
            has_wires: false,
            makes_clock: false,
        });
        depth
    }

    pub fn leave(&mut self) {
        self.current = self.scope(self.current).parent;
    }

    /// Adds a variable to the open scope. `range` is its most and its least significant index.
    pub fn declare(
        &mut self,
        signal: u32,
        text: &str,
        width: u32,
        range: Option<(i32, i32)>,
        driver: Driver,
    ) {
        let name = Name::of(text);
        let scope = &mut self.scopes[self.current as usize];
        scope.has_wires |= driver == Driver::Connection;
        scope.makes_clock |= driver == Driver::Statements && name.clock && width == 1;
        let numbering = range.map(|(most, least)| (least, if most < least { -1 } else { 1 }));
        self.variables.push(Variable {
            signal,
            scope: self.current,
            text: text.into(),
            name,
            width,
            numbering: numbering.or((width > 1).then_some((0, 1))),
            driver,
        });
    }

    pub(crate) fn depth(&self, scope: u32) -> u16 {
        self.scope(scope).depth
    }

    /// A test bench sets the design's clock and inputs by statements, and takes its outputs on wires.
    pub(crate) fn direction(&self, variable: &Variable) -> Direction {
        let Scope { depth, has_wires, makes_clock, .. } = *self.scope(variable.scope);
        match variable.driver {
            Driver::Statements if depth <= 1 && has_wires && makes_clock => Direction::Input,
            _ => variable.name.direction,
        }
    }

    /// The variable's own name, and then those of the scopes around it.
    pub(crate) fn names<'a>(&'a self, variable: &'a Variable) -> impl Iterator<Item = &'a str> {
        let scopes = std::iter::successors(Some(self.scope(variable.scope)), |scope| {
            Some(self.scope(scope.parent))
        });
        let named = scopes.take_while(|scope| scope.depth > 0).map(|scope| &*scope.name);
        std::iter::once(&*variable.text).chain(named)
    }

    /// The last `parts` of a variable's path, such as `dut.lcd_data`.
    pub(crate) fn path(&self, variable: &Variable, parts: usize) -> String {
        let mut names: Vec<_> = self.names(variable).take(parts).collect();
        names.reverse();
        names.join(".")
    }

    /// Whether this is a plain list of channels, as an analyzer writes it.
    pub fn is_flat(&self) -> bool {
        let is_channel = |variable: &Variable| {
            variable.numbering.is_none() && variable.scope == self.variables[0].scope
        };
        self.variables.len() <= crate::parse::MAX_CHANNELS && self.variables.iter().all(is_channel)
    }
}
