//! What the `image` crate leaves out of TIFF: palettes, two- and four-bit greys, and later pages.

use image::{DynamicImage, RgbImage};
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::{PhotometricInterpretation, Tag};
use tiff::{TiffFormatError, TiffResult};

/// Far more than the largest image needs at a byte to a pixel.
const MAX_FILE_BYTES: u64 = 256 << 20;

/// What a TIFF's directory says.
pub struct Survey {
    pub size: (u32, u32),
    /// Whether a second page of the same size follows. A smaller one is a thumbnail.
    pub is_stack: bool,
    /// Present if the `image` crate cannot decode it, and [`Indexed::decode`] can.
    pub indexed: Option<Indexed>,
}

/// Pixels of up to eight bits that stand for colours.
pub struct Indexed {
    bits: usize,
    colours: Vec<[u8; 3]>,
}

pub fn survey(path: &Path) -> TiffResult<Survey> {
    let mut decoder = Decoder::new(BufReader::new(File::open(path)?))?;
    let size = decoder.dimensions()?;
    let bits = decoder.find_tag_unsigned_vec::<usize>(Tag::BitsPerSample)?.unwrap_or(vec![1]);
    let kind: u16 = decoder.get_tag_unsigned(Tag::PhotometricInterpretation)?;
    let indexed = match bits[..] {
        [bits @ (1 | 2 | 4 | 8)] if kind == PhotometricInterpretation::RGBPalette.to_u16() => {
            // All the reds, then all the greens, then all the blues.
            let map = decoder.get_tag_u16_vec(Tag::ColorMap)?;
            if map.len() != 3 << bits {
                return Err(TiffFormatError::InvalidTagValueType(Tag::ColorMap).into());
            }
            let colour =
                |index: usize| [0, 1, 2].map(|part| (map[(part << bits) + index] >> 8) as u8);
            Some(Indexed { bits, colours: (0..1 << bits).map(colour).collect() })
        }
        [bits @ (2 | 4)] => {
            let top = (1 << bits) - 1;
            Some(Indexed { bits, colours: (0..=top).map(|level| [255 / top * level; 3]).collect() })
        }
        _ => None,
    };
    let is_stack = decoder.more_images()
        && decoder.next_image().and_then(|()| decoder.dimensions()).is_ok_and(|next| next == size);
    Ok(Survey { size, is_stack, indexed })
}

impl Indexed {
    pub fn decode(&self, path: &Path) -> TiffResult<DynamicImage> {
        let mut file = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut file)?;
        relabel_palette_as_grey(&mut file)?;
        let mut decoder = Decoder::new(Cursor::new(file))?;
        let (width, height) = decoder.dimensions()?;
        let stride = (width as usize * self.bits).div_ceil(8);
        let rows = match decoder.read_image()? {
            DecodingResult::U8(rows) if rows.len() >= stride * height as usize => rows,
            _ => return Err(TiffFormatError::InconsistentSizesEncountered.into()),
        };
        let colour = |x: u32, y: u32| {
            let bit = x as usize * self.bits;
            let byte = rows[y as usize * stride + bit / 8];
            self.colours[usize::from(byte << (bit % 8) >> (8 - self.bits))].into()
        };
        Ok(RgbImage::from_fn(width, height, colour).into())
    }
}

/// The `tiff` crate refuses palettes, but gives us their indices if it takes them for grey levels.
fn relabel_palette_as_grey(file: &mut [u8]) -> TiffResult<()> {
    // A directory entry: tag 262, one SHORT, of value 3; in each byte order, and where that 3 is.
    let (entry, value) = match file.starts_with(b"II") {
        true => ([6, 1, 3, 0, 1, 0, 0, 0, 3, 0], 8),
        false => ([1, 6, 0, 3, 0, 0, 0, 1, 0, 3], 9),
    };
    let directory = Decoder::new(Cursor::new(&*file))?.ifd_pointer().map_or(0, |at| at.0 as usize);
    let entries = file.get_mut(directory + 2..).unwrap_or_default().chunks_exact_mut(12);
    if let Some(found) = entries.take(64).find(|candidate| candidate.starts_with(&entry)) {
        found[value] = PhotometricInterpretation::BlackIsZero.to_u16() as u8;
    }
    Ok(())
}
