//! Reads dots back from the pictures of `render`.

use super::Folder;
use std::io::Cursor;

/// Dots from the picture's edge to the first cell.
const MARGIN: usize = 6;

/// A picture of a module.
pub struct Image {
    pub width: usize,
    pub height: usize,
    /// Pixels from one dot to the next.
    pub scale: usize,
    /// Dots from the top of a cell to its bottom.
    pub cell_rows: usize,
    pixels: Vec<[u8; 3]>,
}

impl Image {
    fn new(width: usize, height: usize, samples: &[u8]) -> Self {
        let pixels = samples.chunks(samples.len() / (width * height));
        let pixels = pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        Self { width, height, scale: 6, cell_rows: 8, pixels }
    }

    /// The colour in the middle of a dot's place.
    fn colour(&self, x: usize, y: usize) -> [u8; 3] {
        let middle = |dot: usize| dot * self.scale + (self.scale - 1) / 2;
        self.pixels[middle(y) * self.width + middle(x)]
    }

    /// The colour of the bare glass around the cells.
    pub fn glass(&self) -> [u8; 3] {
        self.colour(MARGIN - 1, MARGIN - 1)
    }

    /// A cell's rows, with the leftmost dot in bit 4. A set dot stands out from the glass and a
    /// clear one barely does; anything between is the mark of an unknown cell, and gives `None`.
    pub fn cell(&self, column: usize, row: usize) -> Option<Vec<u8>> {
        let (left, top) = (MARGIN + column * 6, MARGIN + row * (self.cell_rows + 1));
        let dot = |x, y| match brightness(self.colour(x, y)).abs_diff(brightness(self.glass())) {
            ..60 => Some(0),
            150.. => Some(1),
            _ => None,
        };
        (top..top + self.cell_rows)
            .map(|y| (left..left + 5).try_fold(0, |bits, x| Some(bits << 1 | dot(x, y)?)))
            .collect()
    }

    /// The rows of a cell that is known.
    #[track_caller]
    pub fn dots(&self, column: usize, row: usize) -> Vec<u8> {
        self.cell(column, row).expect("the cell is marked as unknown")
    }
}

pub fn brightness(colour: [u8; 3]) -> u32 {
    colour.into_iter().map(u32::from).sum()
}

impl Folder {
    /// Renders a capture as a PNG.
    #[track_caller]
    pub fn png(&self, capture_and_options: &str) -> Image {
        self.run(&format!("render -o out.png {capture_and_options}")).exits(0);
        let mut decoder = png::Decoder::new(Cursor::new(self.read("out.png")));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut samples).unwrap();
        Image::new(info.width as usize, info.height as usize, &samples[..info.buffer_size()])
    }

    /// Renders a capture as a GIF: each frame with its delay, in hundredths of a second.
    #[track_caller]
    pub fn gif(&self, capture_and_options: &str) -> Vec<(Image, u16)> {
        self.run(&format!("render -o out.gif {capture_and_options}")).exits(0);
        let mut options = gif::DecodeOptions::new();
        options.set_color_output(gif::ColorOutput::RGBA);
        let decoder = options.read_info(Cursor::new(self.read("out.gif"))).unwrap();
        let (width, height) = (usize::from(decoder.width()), usize::from(decoder.height()));
        let mut canvas = vec![[0; 4]; width * height];
        let laid_over = |frame: gif::Frame<'_>| {
            assert_eq!(frame.dispose, gif::DisposalMethod::Keep);
            let (left, top, across) =
                (usize::from(frame.left), usize::from(frame.top), usize::from(frame.width));
            for (index, pixel) in
                frame.buffer.as_chunks().0.iter().enumerate().filter(|(_, pixel)| pixel[3] != 0)
            {
                canvas[(top + index / across) * width + left + index % across] = *pixel;
            }
            (Image::new(width, height, canvas.as_flattened()), frame.delay)
        };
        decoder.into_iter().map(Result::unwrap).map(laid_over).collect()
    }
}
