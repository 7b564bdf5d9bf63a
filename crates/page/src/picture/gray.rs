//! Pictures in shades of gray, and the filters that make a photograph readable.

use rxing::common::BitMatrix;

/// One byte for each pixel, row by row; 0 is black. Neither side is 0.
#[derive(Clone)]
pub(crate) struct Gray {
    pub(super) width: usize,
    pub(super) height: usize,
    pixels: Vec<u8>,
}

impl Gray {
    /// From rows of red, green, blue and alpha, which `next_row` fills in. Alpha is ignored.
    pub(crate) fn from_rgba<E>(
        width: usize,
        height: usize,
        mut next_row: impl FnMut(&mut [u8]) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut row, mut pixels) = (vec![0; 4 * width], Vec::with_capacity(width * height));
        for _ in 0..height {
            next_row(&mut row)?;
            let luma = |&[r, g, b, _]: &[u8; 4]| {
                ((77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b)) >> 8) as u8
            };
            pixels.extend(row.as_chunks().0.iter().map(luma));
        }
        Ok(Self {
            width,
            height,
            pixels,
        })
    }

    fn with(&self, pixels: Vec<u8>) -> Self {
        Self { pixels, ..*self }
    }

    fn row(&self, y: usize) -> &[u8] {
        &self.pixels[y * self.width..][..self.width]
    }

    /// With each side `scale` times as long.
    pub(super) fn resized(&self, scale: f32) -> Self {
        let side = |len: usize| ((len as f32 * scale).round() as usize).max(1);
        let (width, height) = (side(self.width), side(self.height));
        if (width, height) == (self.width, self.height) {
            return self.clone();
        }
        let across = taps(self.width, width);
        let (mut line, mut pixels) = (vec![0.0; self.width], Vec::with_capacity(width * height));
        for (first, weights) in taps(self.height, height) {
            line.fill(0.0);
            for (y, weight) in (first..).zip(weights) {
                for (sum, &pixel) in line.iter_mut().zip(self.row(y)) {
                    *sum += weight * f32::from(pixel);
                }
            }
            pixels.extend(across.iter().map(|(first, weights)| {
                let terms = weights.iter().zip(&line[*first..]).map(|(w, p)| w * p);
                (terms.sum::<f32>() + 0.5) as u8
            }));
        }
        Self {
            width,
            height,
            pixels,
        }
    }

    /// The mean of the square that reaches `radius` from each pixel. Edges repeat outwards.
    fn blurred(&self, radius: usize) -> Self {
        let (side, last) = (2 * radius + 1, self.height - 1);
        let inverse = (1u64 << 32) / (side * side) as u64;
        // The sum of each column of the square, with `radius` more at either end.
        let mut columns = vec![0u32; self.width + side];
        for y in 0..side {
            let row = self.row(y.saturating_sub(radius).min(last));
            for (sum, &pixel) in columns[radius..].iter_mut().zip(row) {
                *sum += u32::from(pixel);
            }
        }
        let mut pixels = Vec::with_capacity(self.pixels.len());
        for y in 0..self.height {
            let (left, right) = (columns[radius], columns[radius + self.width - 1]);
            columns[..radius].fill(left);
            columns[radius + self.width..].fill(right);
            let mut sum: u32 = columns[..side].iter().sum();
            pixels.extend(columns.iter().zip(&columns[side..]).map(|(old, new)| {
                let mean = (u64::from(sum) * inverse + (1 << 31)) >> 32;
                sum = sum + new - old;
                mean as u8
            }));
            let old = self.row(y.saturating_sub(radius));
            let new = self.row((y + radius + 1).min(last));
            for ((sum, &old), &new) in columns[radius..].iter_mut().zip(old).zip(new) {
                *sum = *sum + u32::from(new) - u32::from(old);
            }
        }
        self.with(pixels)
    }

    /// An unsharp mask: adds `amount` times what a blur of `radius` would take away.
    ///
    /// Grain is smoothed first. Contrast is halved, so that the overshoot at edges is not clipped.
    pub(super) fn sharpened(&self, radius: usize, amount: u8) -> Self {
        let smooth = self.blurred(radius / 2);
        let soft = smooth.blurred(radius).blurred(radius);
        let sharpen = |(&pixel, &soft): (&u8, &u8)| {
            let (pixel, soft) = (i32::from(pixel), i32::from(soft));
            (64 + (pixel + i32::from(amount) * (pixel - soft)) / 2).clamp(0, 255) as u8
        };
        self.with(
            smooth
                .pixels
                .iter()
                .zip(&soft.pixels)
                .map(sharpen)
                .collect(),
        )
    }

    /// The pixels that are darker by `margin` than their surroundings, out to `radius`.
    ///
    /// Half of a code is black, so inside one the mean is midway between ink and paper, in any light.
    pub(super) fn ink(&self, radius: usize, margin: u8) -> Option<BitMatrix> {
        let mean = self.blurred(radius);
        let mut ink = BitMatrix::new(self.width as u32, self.height as u32).ok()?;
        for y in 0..self.height {
            for (x, (&pixel, &mean)) in (0..).zip(self.row(y).iter().zip(mean.row(y))) {
                if pixel < mean.saturating_sub(margin) {
                    ink.set(x, y as u32);
                }
            }
        }
        Some(ink)
    }
}

/// For each of `to` pixels, the first of the `from` that it draws on, and their weights.
///
/// The weights are a triangle as wide as the larger pixel, so shrinking averages and enlarging
/// interpolates.
fn taps(from: usize, to: usize) -> Vec<(usize, Vec<f32>)> {
    let step = from as f32 / to as f32;
    let reach = step.max(1.0);
    let of_pixel = |at: usize| {
        let centre = ((at as f32 + 0.5) * step - 0.5).clamp(0.0, (from - 1) as f32);
        let first = (centre - reach + 1.0) as usize;
        let last = ((centre + reach) as usize).min(from - 1);
        let weight = |x: usize| (reach - (x as f32 - centre).abs()).max(0.0);
        let total: f32 = (first..=last).map(weight).sum();
        (first, (first..=last).map(|x| weight(x) / total).collect())
    };
    (0..to).map(of_pixel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gray(width: usize, height: usize, pixel: impl Fn(usize) -> u8) -> Gray {
        let pixels = (0..width * height).map(pixel).collect();
        Gray {
            width,
            height,
            pixels,
        }
    }

    #[test]
    fn a_blur_is_the_mean_of_a_square_with_edges_repeated() {
        for (width, height, radius) in [(1, 1, 3), (7, 5, 1), (5, 9, 2), (3, 4, 40)] {
            let picture = gray(width, height, |at| (at * at * 37 % 251) as u8);
            let near = |at: usize, len: usize| {
                (at..=at + 2 * radius).map(move |i| i.saturating_sub(radius).min(len - 1))
            };
            let expected = gray(width, height, |at| {
                let row = |y| near(at % width, width).map(move |x| y * width + x);
                let square = near(at / width, height).flat_map(row);
                let sum: f64 = square.map(|at| f64::from(picture.pixels[at])).sum();
                (sum / (2 * radius + 1).pow(2) as f64).round() as u8
            });
            assert_eq!(picture.blurred(radius).pixels, expected.pixels);
        }
    }

    #[test]
    fn resizing_keeps_a_shade_and_averages_fine_stripes() {
        for scale in [0.01, 0.3, 0.99, 1.0, 2.5] {
            let resized = gray(31, 2, |_| 200).resized(scale);
            assert_eq!(resized.pixels, vec![200; resized.width * resized.height]);
        }
        let stripes = gray(40, 4, |at| (at % 2 * 200) as u8).resized(0.25);
        assert_eq!(stripes.pixels[1..9], [100; 8]);
    }
}
