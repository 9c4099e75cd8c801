//! Draws the module's screen dot by dot.

use hd44780_proto::Geometry;
use hd44780_text::{Blink, Glass};
use hd44780_trace::{Decoder, stage::Module};
use std::io::{self, Write};

/// The screen of a snapshot of the module, with the geometry detected from the whole capture.
pub fn glass<'a>(module: &'a Module, decoder: &Decoder) -> Glass<'a> {
    Glass::new(module.controllers(), decoder.geometry(), decoder.options().rom)
}

/// The colours of a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Theme {
    /// Dark dots on yellow-green.
    #[default]
    Green,
    /// White dots on blue.
    Blue,
}

/// Palette indices. With the backlight off, `UNLIT` is added to all but the first two.
const BEZEL: u8 = 0;
const EDGE: u8 = 1;
const GLASS: u8 = 2;
const CLEAR: u8 = 3;
const DARK: u8 = 4;
const UNKNOWN: u8 = 5;
const UNLIT: u8 = 4;
/// The index after the theme's colours. In a GIF, the previous frame shows through it.
pub const TRANSPARENT: u8 = 10;

impl Theme {
    pub(super) fn palette(self) -> [u32; 10] {
        match self {
            Self::Green => [
                0x1B1D1F, 0x45494D, 0x9BC53D, 0x8FB836, 0x17240B, 0xB5651D, 0x5F6B45, 0x57633F,
                0x141A0D, 0x7A4A1C,
            ],
            Self::Blue => [
                0x1B1D1F, 0x45494D, 0x1E46E0, 0x1A3CC6, 0xEEF3FF, 0xE0A040, 0x0D1540, 0x0B1236,
                0x4A5580, 0x6B5530,
            ],
        }
    }

    pub(super) fn palette_bytes(self) -> Vec<u8> {
        self.palette().iter().flat_map(|colour| colour.to_be_bytes().into_iter().skip(1)).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Look {
    pub theme: Theme,
    /// The dot pitch in pixels.
    pub scale: usize,
}

/// An image whose pixels are indices into the theme's palette.
pub struct Picture {
    pub theme: Theme,
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
}

/// The width in dots of the bezel, and of the bezel plus the blank border inside it.
const FRAME: usize = 3;
const MARGIN: usize = 6;

/// Everything that is needed to draw a module's screen.
#[derive(Clone, PartialEq, Eq)]
pub struct Face {
    geometry: Geometry,
    is_lit: bool,
    /// The number of dot rows in a cell.
    rows: usize,
    /// The dots of each cell, row by row; `None` for an unknown cell.
    cells: Vec<Option<[u8; 11]>>,
}

impl Face {
    pub fn of(glass: &Glass<'_>, backlight: Option<bool>, blink: Blink) -> Self {
        let geometry = glass.geometry();
        let places = (0..geometry.rows())
            .flat_map(|row| (0..geometry.columns()).map(move |column| (column, row)));
        let cells = places.map(|(column, row)| glass.dots(column, row, blink)).collect();
        Self { geometry, is_lit: backlight != Some(false), rows: glass.font().rows().into(), cells }
    }

    fn colour(&self, cell: usize, x: usize, y: usize) -> u8 {
        let colour = match self.cells[cell] {
            Some(dots) if dots[y] >> (4 - x) & 1 != 0 => DARK,
            None if (x + y).is_multiple_of(2) => UNKNOWN,
            _ => CLEAR,
        };
        if self.is_lit { colour } else { colour + UNLIT }
    }

    /// The position of a cell's top left dot.
    fn corner(&self, cell: usize, cell_rows: usize) -> (usize, usize) {
        let columns = usize::from(self.geometry.columns());
        (MARGIN + cell % columns * 6, MARGIN + cell / columns * (cell_rows + 1))
    }
}

impl Look {
    /// `cell_rows` fixes the height of the cells, for pictures that must all be the same size.
    pub fn draw(self, face: &Face, cell_rows: Option<usize>) -> Picture {
        let (scale, cell_rows) = (self.scale, cell_rows.unwrap_or(face.rows));
        let (right, bottom) = face.corner(face.cells.len() - 1, cell_rows);
        let (width, height) = ((right + 5 + MARGIN) * scale, (bottom + cell_rows + MARGIN) * scale);
        let mut picture =
            Picture { theme: self.theme, width, height, pixels: vec![BEZEL; width * height] };
        let glass = if face.is_lit { GLASS } else { GLASS + UNLIT };
        for (inset, colour) in [(FRAME * scale - scale.div_ceil(4), EDGE), (FRAME * scale, glass)] {
            picture.fill((inset, inset), (width - 2 * inset, height - 2 * inset), colour);
        }
        for cell in 0..face.cells.len() {
            self.draw_cell(&mut picture, face, cell, face.corner(cell, cell_rows));
        }
        picture
    }

    /// The smallest picture that turns `before` into `face`, and its position in pixels.
    pub fn draw_changes(
        self,
        face: &Face,
        before: &Face,
        cell_rows: usize,
    ) -> (Picture, (usize, usize)) {
        if (face.is_lit, face.rows) != (before.is_lit, before.rows) {
            return (self.draw(face, Some(cell_rows)), (0, 0));
        }
        let changed = (0..face.cells.len()).filter(|&cell| face.cells[cell] != before.cells[cell]);
        let corners: Vec<_> = changed.map(|cell| (cell, face.corner(cell, cell_rows))).collect();
        let span = |along: fn((usize, usize)) -> usize, size: usize| {
            let places = corners.iter().map(|corner| along(corner.1));
            places
                .clone()
                .min()
                .zip(places.max())
                .map_or((0, 1), |(least, most)| (least, most - least + size))
        };
        let ((left, across), (top, down)) =
            (span(|corner| corner.0, 5), span(|corner| corner.1, face.rows));
        let (width, height) = (across * self.scale, down * self.scale);
        let mut picture =
            Picture { theme: self.theme, width, height, pixels: vec![TRANSPARENT; width * height] };
        for (cell, (x, y)) in corners {
            self.draw_cell(&mut picture, face, cell, (x - left, y - top));
        }
        (picture, (left * self.scale, top * self.scale))
    }

    fn draw_cell(
        self,
        picture: &mut Picture,
        face: &Face,
        cell: usize,
        (left, top): (usize, usize),
    ) {
        let (scale, size) = (self.scale, self.scale - (self.scale + 3) / 6);
        for y in 0..face.rows {
            let start = (top + y) * scale * picture.width + left * scale;
            for x in 0..5 {
                picture.pixels[start + x * scale..][..size].fill(face.colour(cell, x, y));
            }
            for line in 1..size {
                picture.pixels.copy_within(start..start + 5 * scale, start + line * picture.width);
            }
        }
    }
}

impl Picture {
    fn fill(&mut self, (x, y): (usize, usize), (across, down): (usize, usize), colour: u8) {
        self.pixels
            .chunks_mut(self.width)
            .skip(y)
            .take(down)
            .for_each(|line| line[x..x + across].fill(colour));
    }

    pub fn write_png(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.theme.palette_bytes());
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        Ok(writer.finish()?)
    }
}
