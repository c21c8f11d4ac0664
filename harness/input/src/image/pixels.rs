//! Decodes an image file to opaque 16-bit colours, whatever its depth, palette and alpha.

use super::tiff;
use crate::text::unreadable;
use crate::{Error, Result};
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

/// The most pixels in an image: room for 8K, and twenty times the largest array.
const MAX_PIXELS: u64 = 40_000_000;

/// Red, green and blue.
pub type Rgb = [u16; 3];
pub const WHITE: Rgb = [u16::MAX; 3];

pub struct Pixels {
    size: (usize, usize),
    channels: usize,
    samples: Samples,
    /// The level that shows through transparent pixels; `None` where alpha means nothing.
    backdrop: Option<u16>,
}

enum Samples {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
}

impl Pixels {
    /// Reads the file if `accept` takes its size, which is known before any pixel is decoded.
    pub fn read(path: &Path, accept: impl Fn((usize, usize)) -> Result<()>) -> Result<Self> {
        let broken = |error: ImageError| Error::in_file(path, undecodable(&error));
        let admit = |(width, height): (u32, u32)| {
            if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
                let limit = format!("an image may have from 1 to {MAX_PIXELS} pixels");
                return Err(Error::in_file(
                    path,
                    format!("the image is {width}x{height}; {limit}"),
                ));
            }
            accept((width as usize, height as usize))
        };
        let reader = File::open(path)
            .and_then(|file| ImageReader::new(BufReader::new(file)).with_guessed_format())
            .map_err(|error| unreadable(path, &error))?;
        // A TIFF that cannot be surveyed gets its error from the decoder below.
        if reader.format() == Some(ImageFormat::Tiff)
            && let Ok(survey) = tiff::survey(path)
        {
            if survey.is_stack {
                let remedy = "save each as a file of its own, and give them in order";
                return Err(Error::in_file(path, format!("this TIFF has several pages; {remedy}")));
            }
            if let Some(indexed) = survey.indexed {
                admit(survey.size)?;
                let broken = |error| broken(std::io::Error::other(error).into());
                return indexed.decode(path).map(Self::new).map_err(broken);
            }
        }
        let decoder = reader.into_decoder().map_err(broken)?;
        admit(decoder.dimensions())?;
        DynamicImage::from_decoder(decoder).map(Self::new).map_err(broken)
    }

    fn new(image: DynamicImage) -> Self {
        let size = (image.width() as usize, image.height() as usize);
        let channels = usize::from(image.color().channel_count());
        let samples = match image {
            DynamicImage::ImageLuma16(image) => Samples::Words(image.into_raw()),
            DynamicImage::ImageLumaA16(image) => Samples::Words(image.into_raw()),
            _ if usize::from(image.color().bytes_per_pixel()) == channels => {
                Samples::Bytes(image.into_bytes())
            }
            _ if channels == 3 => Samples::Words(image.into_rgb16().into_raw()),
            _ => Samples::Words(image.into_rgba16().into_raw()),
        };
        let mut pixels = Self { size, channels, samples, backdrop: None };
        // Some writers leave an unused alpha channel at zero, so one that never varies is ignored.
        if channels % 2 == 0 && (0..pixels.count()).any(|n| pixels.alpha(n) != pixels.alpha(0)) {
            pixels.backdrop = Some(0);
            if pixels.iter().all(|pixel| pixel == [0; 3]) {
                // Black ink on nothing would vanish against black.
                pixels.backdrop = Some(u16::MAX);
            }
        }
        pixels
    }

    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    pub fn iter(&self) -> impl Iterator<Item = Rgb> {
        (0..self.count()).map(|index| self.get(index))
    }

    /// Pixel `index`, counting along the rows from the top left.
    #[inline]
    pub fn get(&self, index: usize) -> Rgb {
        let sample = |channel| self.sample(index * self.channels + channel);
        let colour = if self.channels < 3 { [sample(0); 3] } else { [0, 1, 2].map(sample) };
        let Some(backdrop) = self.backdrop else { return colour };
        let (alpha, full) = (u32::from(self.alpha(index)), u32::from(u16::MAX));
        colour.map(|sample| {
            let blend = (u32::from(sample) * alpha + u32::from(backdrop) * (full - alpha)) / full;
            // Blending adds no depth.
            match self.samples {
                Samples::Bytes(_) => ((blend + 128) / 257 * 257) as u16,
                Samples::Words(_) => blend as u16,
            }
        })
    }

    fn count(&self) -> usize {
        self.size.0 * self.size.1
    }

    fn alpha(&self, index: usize) -> u16 {
        self.sample((index + 1) * self.channels - 1)
    }

    #[inline]
    fn sample(&self, index: usize) -> u16 {
        match &self.samples {
            Samples::Bytes(bytes) => u16::from(bytes[index]) * 257,
            Samples::Words(words) => words[index],
        }
    }
}

fn undecodable(error: &ImageError) -> String {
    let remedy = match error {
        ImageError::Unsupported(_) => "save it as a plain PNG, BMP, TIFF or PBM",
        ImageError::Limits(_) => "make it smaller",
        _ => "the file is damaged or cut short",
    };
    format!("cannot be read as an image ({}); {remedy}", error.to_string().trim_end_matches('.'))
}
