//! The mirror pictures, embedded in the page, with a close-up of the first wrong mirror.

use crate::Artifacts;
use crate::pictures::{Colour, OFF, ON, PARKED, RIGHTLY_ON, UNKNOWN, WRONG};
use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbImage;
use image::imageops::crop_imm;
use serde::Serialize;
use std::path::PathBuf;

/// Mirrors across and down in a close-up.
const CLOSE_UP: (u32, u32) = (64, 24);
const MIRROR_COLOURS: [Colour; 4] = [OFF, ON, PARKED, UNKNOWN];
const DIFFERENCE_COLOURS: [Colour; 4] = [OFF, RIGHTLY_ON, WRONG, WRONG];

#[derive(Serialize)]
pub(super) struct Gallery {
    pictures: Vec<Picture>,
    wrong: Option<Wrong>,
}

#[derive(Serialize)]
struct Picture {
    caption: &'static str,
    /// A PNG in base 64.
    whole: String,
    close_up: Option<String>,
}

#[derive(Serialize)]
struct Wrong {
    count: usize,
    /// The column and row of the first.
    first: (u32, u32),
    /// The close-up's left, top, width and height, as percentages of the picture.
    frame: [f32; 4],
}

impl Gallery {
    /// The actual picture, and the other two where they say something more.
    pub fn of(files: &Artifacts) -> Option<Self> {
        let open = |path: &Option<PathBuf>| Some(image::open(path.as_ref()?).ok()?.into_rgb8());
        let actual = open(&files.mirrors)?;
        let difference = open(&files.difference);
        let all_right = difference.as_ref().is_some_and(|it| it.pixels().all(|it| it.0 != WRONG));
        let compared = difference.and_then(|difference| {
            let mut wrong = difference.enumerate_pixels().filter(|(.., pixel)| pixel.0 == WRONG);
            let first = wrong.next().map(|(x, y, _)| (x, y))?;
            let count = 1 + wrong.count();
            Some((open(&files.expected)?, difference, first, count))
        });
        let Some((expected, difference, first, count)) = compared else {
            let whole = embed(&actual, MIRROR_COLOURS)?;
            let caption = if all_right { "At the end, all as expected" } else { "At the end" };
            let picture = Picture { caption, whole, close_up: None };
            return Some(Self { pictures: vec![picture], wrong: None });
        };
        let (width, height) = actual.dimensions();
        let start = |at: u32, size: u32, all: u32| {
            at.saturating_sub(size / 4).min(all.saturating_sub(size))
        };
        let (left, top) = (start(first.0, CLOSE_UP.0, width), start(first.1, CLOSE_UP.1, height));
        let picture = |caption, image: &RgbImage, colours| {
            let close_up = crop_imm(image, left, top, CLOSE_UP.0, CLOSE_UP.1).to_image();
            Some(Picture {
                caption,
                whole: embed(image, colours)?,
                close_up: embed(&close_up, colours),
            })
        };
        let frame = [(left, width), (top, height), (CLOSE_UP.0, width), (CLOSE_UP.1, height)]
            .map(|(part, all)| 100.0 * part as f32 / all as f32);
        let pictures = vec![
            picture("Expected", &expected, MIRROR_COLOURS)?,
            picture("Actual", &actual, MIRROR_COLOURS)?,
            picture("Difference", &difference, DIFFERENCE_COLOURS)?,
        ];
        Some(Self { pictures, wrong: Some(Wrong { count, first, frame }) })
    }
}

/// At two bits to a mirror, noise takes a fraction of the room that it does in the RGB file.
fn embed(image: &RgbImage, colours: [Colour; 4]) -> Option<String> {
    let index = |pixel: &[u8]| colours.iter().position(|colour| colour == pixel).unwrap_or(0) as u8;
    let mut packed = Vec::new();
    for row in image.as_raw().chunks(image.width() as usize * 3) {
        packed.extend(row.chunks(4 * 3).map(|four| {
            four.chunks(3)
                .zip([6, 4, 2, 0])
                .fold(0u8, |byte, (pixel, shift)| byte | index(pixel) << shift)
        }));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, image.width(), image.height());
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Two);
    encoder.set_palette(colours.concat());
    encoder.set_filter(png::Filter::NoFilter);
    encoder.write_header().ok()?.write_image_data(&packed).ok()?;
    Some(BASE64_STANDARD.encode(file))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn embedding_keeps_every_pixel() {
        for colours in [MIRROR_COLOURS, DIFFERENCE_COLOURS] {
            let image = RgbImage::from_fn(7, 3, |x, y| colours[(x + y) as usize % 4].into());
            let file = BASE64_STANDARD.decode(embed(&image, colours).unwrap()).unwrap();
            assert_eq!(image::load_from_memory(&file).unwrap().into_rgb8(), image);
        }
    }
}
