//! From a block's coefficients to its samples, by the method of Loeffler, Ligtenberg and Moschytz.
//!
//! The constants have 13 bits after the point and the first pass keeps two more bits than a sample.
//! That is libjpeg's precision, so the samples are the same. Only a damaged block can overflow.

use std::num::Wrapping;

use multiversion::multiversion;

use super::blocks::Block;
use super::frame::SIDE;
use super::tables::Quantization;

const FRACTION_BITS: usize = 13;
const EXTRA_BITS: usize = 2;

type Square = [[i32; SIDE]; SIDE];

/// Turns a row of blocks into the eight rows of samples in `out`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn transform(blocks: &[Block], quantization: &Quantization, out: &mut [u8]) {
    let out = out.as_chunks_mut::<SIDE>().0;
    for (x, block) in blocks.iter().enumerate() {
        let samples = samples_of(block, quantization);
        for (y, samples) in samples.into_iter().enumerate() {
            out[y * blocks.len() + x] = samples;
        }
    }
}

#[inline(always)]
fn samples_of(block: &Block, quantization: &Quantization) -> [[u8; SIDE]; SIDE] {
    let level = |value: i32| (value.clamp(-128, 127) + 128) as u8;
    if block[1..]
        .iter()
        .fold(0, |any, coefficient| any | coefficient)
        == 0
    {
        return [[level((i32::from(block[0]) * quantization[0] + 4) >> 3); SIDE]; SIDE];
    }
    let mut square = [[0; SIDE]; SIDE];
    for ((out, &coefficient), step) in square
        .as_flattened_mut()
        .iter_mut()
        .zip(block)
        .zip(quantization)
    {
        *out = i32::from(coefficient) * step;
    }
    let down = columns::<{ FRACTION_BITS - EXTRA_BITS }>(&square);
    let across = transposed(&columns::<{ FRACTION_BITS + EXTRA_BITS + 3 }>(&transposed(
        &down,
    )));
    let mut samples = [[0; SIDE]; SIDE];
    for (out, &value) in samples
        .as_flattened_mut()
        .iter_mut()
        .zip(across.as_flattened())
    {
        *out = level(value);
    }
    samples
}

#[inline(always)]
fn transposed(square: &Square) -> Square {
    let mut out = [[0; SIDE]; SIDE];
    for (y, row) in square.iter().enumerate() {
        for (x, &value) in row.iter().enumerate() {
            out[x][y] = value;
        }
    }
    out
}

/// Transforms all columns side by side, which vectorises, and drops `SHIFT` bits.
#[inline(always)]
fn columns<const SHIFT: usize>(square: &Square) -> Square {
    let fixed = |factor: f64| Wrapping((factor * f64::from(1 << FRACTION_BITS) + 0.5) as i32);
    let mut out = [[0; SIDE]; SIDE];
    for x in 0..SIDE {
        let c = |y: usize| Wrapping(square[y][x]);
        let half = Wrapping(1 << (SHIFT - 1));
        let sum = ((c(0) + c(4)) << FRACTION_BITS) + half;
        let difference = ((c(0) - c(4)) << FRACTION_BITS) + half;
        let shared = (c(2) + c(6)) * fixed(0.541_196_100);
        let outer = shared + c(2) * fixed(0.765_366_865);
        let inner = shared - c(6) * fixed(1.847_759_065);
        let even = [
            sum + outer,
            difference + inner,
            difference - inner,
            sum - outer,
        ];

        let shared = (c(1) + c(3) + c(5) + c(7)) * fixed(1.175_875_602);
        let ends = (c(1) + c(7)) * fixed(0.899_976_223);
        let middles = (c(3) + c(5)) * fixed(2.562_915_447);
        let low = shared - (c(1) + c(5)) * fixed(0.390_180_644);
        let high = shared - (c(3) + c(7)) * fixed(1.961_570_560);
        let odd = [
            c(1) * fixed(1.501_321_110) - ends + low,
            c(3) * fixed(3.072_711_026) - middles + high,
            c(5) * fixed(2.053_119_869) - middles + low,
            c(7) * fixed(0.298_631_336) - ends + high,
        ];
        for y in 0..SIDE / 2 {
            out[y][x] = ((even[y] + odd[y]) >> SHIFT).0;
            out[SIDE - 1 - y][x] = ((even[y] - odd[y]) >> SHIFT).0;
        }
    }
    out
}
