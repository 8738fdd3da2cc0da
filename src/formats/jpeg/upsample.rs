//! A component's samples, brought to the size of the picture.
//!
//! Doubling weighs the nearer sample three times as much as the farther, and rounds up and down in
//! turn. Any other ratio repeats samples. libjpeg does the same.

use multiversion::multiversion;

use super::frame::{Component, Frame, SIDE};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Repeat,
    DoubleAcross,
    DoubleDown,
    DoubleBoth,
}

/// The samples of one component in the last two rows of MCUs.
pub(super) struct Samples {
    component: Component,
    most: [usize; 2],
    method: Method,
    /// Rows go round in this.
    ring: Vec<u8>,
    stride: usize,
    /// A row that is doubled down, with its first and last values repeated beyond the edges.
    sums: Vec<u16>,
    line: Vec<u8>,
}

impl Samples {
    pub fn new(frame: &Frame, component: Component) -> Self {
        let Component {
            sampling: [across, down],
            size: [width, _],
            ..
        } = component;
        let method = match [0, 1].map(|axis| 12 * frame.most[axis] / component.sampling[axis]) {
            [24, 12] if width > 2 => Method::DoubleAcross,
            [12, 24] => Method::DoubleDown,
            [24, 24] if width > 2 => Method::DoubleBoth,
            _ => Method::Repeat,
        };
        let stride = frame.mcus()[0] * across * SIDE;
        let ring = vec![0; 2 * down * SIDE * stride];
        let sums = vec![0; width + 2];
        let line = vec![0; frame.width as usize + 1];
        Self {
            component,
            most: frame.most,
            method,
            ring,
            stride,
            sums,
            line,
        }
    }

    pub fn memory(&self) -> usize {
        self.ring.len() + size_of_val(&*self.sums) + self.line.len()
    }

    /// Where the samples of a row of MCUs go.
    pub fn rows_mut(&mut self, mcu_row: usize) -> &mut [u8] {
        let len = self.ring.len() / 2;
        &mut self.ring[mcu_row % 2 * len..][..len]
    }

    /// The last row of MCUs that row `y` of the picture needs.
    pub fn mcu_row_for(&self, y: usize) -> usize {
        let [near, far] = self.rows_for(y);
        near.max(far) / (self.component.sampling[1] * SIDE)
    }

    /// The component's row that is nearest to row `y` of the picture, and the one to mix it with.
    fn rows_for(&self, y: usize) -> [usize; 2] {
        let near = y * self.component.sampling[1] / self.most[1];
        let far = match self.method {
            Method::Repeat | Method::DoubleAcross => near,
            _ if y.is_multiple_of(2) => near.saturating_sub(1),
            _ => (near + 1).min(self.component.size[1] - 1),
        };
        [near, far]
    }

    /// Row `y` of the picture, and perhaps a sample more.
    pub fn row(&mut self, y: usize) -> &[u8] {
        let Component {
            sampling: [across, _],
            size: [width, _],
            ..
        } = self.component;
        let [near, far] = self
            .rows_for(y)
            .map(|row| &self.ring[row * self.stride % self.ring.len()..][..width]);
        if self.method == Method::Repeat && across == self.most[0] {
            return near;
        }
        match self.method {
            Method::Repeat => {
                for (x, out) in self.line.iter_mut().enumerate() {
                    *out = near[(x * across / self.most[0]).min(width - 1)];
                }
            }
            Method::DoubleDown => {
                mix_down(near, far, &mut self.sums);
                for (out, sum) in self.line.iter_mut().zip(&self.sums[1..]) {
                    *out = ((sum + 1 + y as u16 % 2) >> 2) as u8;
                }
            }
            Method::DoubleAcross | Method::DoubleBoth => {
                mix_down(near, far, &mut self.sums);
                let biases = if self.method == Method::DoubleBoth {
                    [8, 7]
                } else {
                    [4, 8]
                };
                mix_across(&self.sums, biases, &mut self.line);
            }
        }
        &self.line
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn mix_down(near: &[u8], far: &[u8], sums: &mut [u16]) {
    for ((sum, &near), &far) in sums[1..].iter_mut().zip(near).zip(far) {
        *sum = 3 * u16::from(near) + u16::from(far);
    }
    sums[0] = sums[1];
    sums[near.len() + 1] = sums[near.len()];
}

#[multiversion(targets("x86_64+avx2"))]
fn mix_across(sums: &[u16], biases: [u16; 2], out: &mut [u8]) {
    let neighbours = sums.iter().zip(&sums[1..]).zip(&sums[2..]);
    for (out, ((left, own), right)) in out.as_chunks_mut().0.iter_mut().zip(neighbours) {
        *out = [
            ((3 * own + left + biases[0]) >> 4) as u8,
            ((3 * own + right + biases[1]) >> 4) as u8,
        ];
    }
}
