//! Deflate's symbols for lengths and distances (RFC 1951, 3.2.5).

pub(super) const END_OF_BLOCK: usize = 256;
/// Literals, the end of a block, and lengths. The last two have a fixed code but never occur.
pub(super) const LITERAL_SYMBOLS: usize = 288;
pub(super) const DISTANCE_SYMBOLS: usize = 30;

pub(super) const SHORTEST_MATCH: usize = 3;
pub(super) const LONGEST_MATCH: usize = 258;
pub(super) const FARTHEST_MATCH: usize = 32 << 10;

/// A symbol, and the bits that follow its code.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub number: usize,
    pub extra: u32,
    pub extra_len: u32,
}

impl Symbol {
    #[inline]
    pub fn of_length(len: u16) -> Self {
        let first = END_OF_BLOCK + 1;
        match usize::from(len) {
            LONGEST_MATCH => Self {
                number: 285,
                extra: 0,
                extra_len: 0,
            },
            len => Self::logarithmic((len - SHORTEST_MATCH) as u32, 2, first),
        }
    }

    #[inline]
    pub fn of_distance(distance: u16) -> Self {
        Self::logarithmic(u32::from(distance) - 1, 1, 0)
    }

    /// The symbol gives the place of the highest set bit of `value` and the `kept` bits under it.
    #[inline]
    fn logarithmic(value: u32, kept: u32, first: usize) -> Self {
        let extra_len = (value | 1 << kept).ilog2() - kept;
        let number = first + ((extra_len << kept) + (value >> extra_len)) as usize;
        Self {
            number,
            extra: value & ((1 << extra_len) - 1),
            extra_len,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_those_of_the_rfc() {
        let parts = |symbol: Symbol| (symbol.number, symbol.extra, symbol.extra_len);
        assert_eq!(
            [3, 10, 12, 35, 257, 258].map(Symbol::of_length).map(parts),
            [
                (257, 0, 0),
                (264, 0, 0),
                (265, 1, 1),
                (273, 0, 3),
                (284, 30, 5),
                (285, 0, 0)
            ]
        );
        assert_eq!(
            [1, 4, 6, 193, 32768].map(Symbol::of_distance).map(parts),
            [(0, 0, 0), (3, 0, 0), (4, 1, 1), (15, 0, 6), (29, 8191, 13)]
        );
    }
}
