//! Huffman codes of limited length, in deflate's canonical form.

use super::alphabet::Symbol;

const LONGEST_CODE: usize = 15;

/// A code for each of `N` symbols.
pub(super) struct Code<const N: usize> {
    /// 0 for a symbol that has none.
    pub lens: [u8; N],
    /// With the first bit lowest, as it is written.
    words: [u16; N],
}

impl<const N: usize> Code<N> {
    /// The canonical code with these lengths (RFC 1951, 3.2.2).
    pub fn with_lens(lens: [u8; N]) -> Self {
        let mut next = [0u32; LONGEST_CODE + 2];
        lens.iter()
            .filter(|&&len| len > 0)
            .for_each(|&len| next[usize::from(len) + 1] += 2);
        for len in 1..=LONGEST_CODE {
            next[len + 1] += 2 * next[len];
        }
        let mut words = [0; N];
        for (word, &len) in words.iter_mut().zip(&lens).filter(|&(_, &len)| len > 0) {
            let next = &mut next[usize::from(len)];
            *word = (*next as u16).reverse_bits() >> (16 - len);
            *next += 1;
        }
        Self { lens, words }
    }

    /// A short code for symbols that occur this often, with none over `limit` bits.
    pub fn for_counts(counts: &[u32; N], limit: usize) -> Self {
        let mut rarest_first: Vec<(u32, u16)> = counts
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(count, _)| count > 0)
            .collect();
        // Some decoders refuse a code that is not complete, which takes two symbols.
        let unused = counts
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(count, _)| count == 0);
        rarest_first.extend(unused.take(2usize.saturating_sub(rarest_first.len())));
        rarest_first
            .sort_unstable_by_key(|&(count, symbol)| u64::from(count) << 16 | u64::from(symbol));

        let weights = rarest_first.iter().map(|&(count, _)| count).collect();
        let mut with_len = [0; LONGEST_CODE + 1];
        huffman_depths(weights)
            .into_iter()
            .for_each(|depth| with_len[depth.min(limit)] += 1);
        make_complete(&mut with_len[..=limit]);

        let longest_first = (1..=limit)
            .rev()
            .flat_map(|len| std::iter::repeat_n(len as u8, with_len[len]));
        let mut lens = [0; N];
        for (&(_, symbol), len) in rarest_first.iter().zip(longest_first) {
            lens[usize::from(symbol)] = len;
        }
        Self::with_lens(lens)
    }

    /// A symbol's bits, and how many they are.
    #[inline(always)]
    pub fn of(&self, symbol: usize) -> (u64, u32) {
        (self.words[symbol].into(), self.lens[symbol].into())
    }

    /// A symbol's bits followed by its extra bits, and how many they are.
    #[inline(always)]
    pub fn with_extra(&self, symbol: Symbol) -> (u64, u32) {
        let (word, len) = self.of(symbol.number);
        (
            word | u64::from(symbol.extra) << len,
            len + symbol.extra_len,
        )
    }

    /// The bits that symbols take if they occur this often.
    pub fn cost(&self, counts: &[u32; N]) -> usize {
        counts
            .iter()
            .zip(self.lens)
            .map(|(&count, len)| count as usize * usize::from(len))
            .sum()
    }
}

/// The depth of each leaf in a Huffman tree, for at least two weights in rising order.
///
/// Inner nodes are made in rising order too, and follow the leaves. So the lightest node without a
/// parent is always the next leaf or the next inner node.
fn huffman_depths(mut weights: Vec<u32>) -> Vec<usize> {
    let leaves = weights.len();
    let root = 2 * leaves - 2;
    weights.resize(root + 1, u32::MAX);
    let mut parents = vec![0; root + 1];
    let mut leaf = 0;
    let mut inner = leaves;
    for node in leaves..=root {
        let mut weight = 0;
        for _ in 0..2 {
            let is_leaf = leaf < leaves && weights[leaf] <= weights[inner];
            let child = if is_leaf { &mut leaf } else { &mut inner };
            parents[*child] = node;
            weight += weights[*child];
            *child += 1;
        }
        weights[node] = weight;
    }
    // A parent comes after its children, so going backwards turns parents into depths in place.
    let mut depths = parents;
    for node in (0..root).rev() {
        depths[node] = depths[depths[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Takes how many codes have each length, after the longest were cut to the last length, and
/// lengthens others until there is room for them all.
fn make_complete(with_len: &mut [usize]) {
    let limit = with_len.len() - 1;
    let taken: usize = (1..=limit).map(|len| with_len[len] << (limit - len)).sum();
    for _ in 1 << limit..taken {
        let Some(len) = (1..limit).rev().find(|&len| with_len[len] > 0) else {
            break;
        };
        // One of the longest codes becomes the sibling of a shorter one.
        with_len[limit] -= 1;
        with_len[len] -= 1;
        with_len[len + 1] += 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_canonical_code_is_that_of_the_rfcs_example() {
        let code = Code::with_lens([3, 3, 3, 3, 3, 2, 4, 4]);
        let text = |symbol| {
            let (word, len) = code.of(symbol);
            (0..len)
                .map(|bit| (word >> bit & 1).to_string())
                .collect::<String>()
        };
        assert_eq!(
            Vec::from_iter((0..8).map(text)),
            ["010", "011", "100", "101", "110", "00", "1110", "1111"]
        );
    }

    #[test]
    fn a_code_is_complete_and_within_its_limit() {
        let doubling: [u32; 20] = std::array::from_fn(|symbol| 1 << symbol);
        let lens = Code::for_counts(&doubling, 7).lens;
        assert_eq!(lens.iter().map(|len| 1 << (7 - len)).sum::<u32>(), 1 << 7);
        assert!(lens.is_sorted_by(|rarer, commoner| rarer >= commoner));
        assert_eq!(
            Code::for_counts(&[45, 13, 12, 16, 9, 5], 15).lens,
            [1, 3, 3, 3, 4, 4]
        );
        assert_eq!(Code::for_counts(&[0, 0, 9], 15).lens, [1, 0, 1]);
    }
}
