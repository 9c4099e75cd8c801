//! A controller's cells in the order of its address counter.

use hd44780_proto::{ControllerId, DdramAddress, Geometry};

const HIDDEN: u8 = u8::MAX;

/// The buffer index for each place, which is a cell's position in address counter order.
pub(super) struct Order([u8; DdramAddress::CELLS as usize]);

impl Order {
    pub fn new(geometry: Geometry, controller: ControllerId) -> Self {
        let mut order = Self([HIDDEN; _]);
        for row in 0..geometry.rows() {
            for column in 0..geometry.columns() {
                if let Some(cell) = geometry.cell(column, row)
                    && cell.controller == controller
                    && let Some(index) =
                        order.0.get_mut(usize::from(geometry.layout().index(cell.address)))
                {
                    *index = row * geometry.columns() + column;
                }
            }
        }
        order
    }

    /// The buffer index of a place, if that place is on the screen.
    pub fn index(&self, place: u8) -> Option<usize> {
        self.0.get(usize::from(place)).filter(|&&index| index != HIDDEN).map(|&index| index.into())
    }

    /// The place and buffer index of each cell that is on the screen.
    pub fn cells(&self) -> impl Iterator<Item = (u8, usize)> {
        (0..DdramAddress::CELLS).filter_map(|place| Some((place, self.index(place)?)))
    }
}
