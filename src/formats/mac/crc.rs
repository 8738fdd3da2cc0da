//! The CRC of MacBinary and BinHex, which is that of XMODEM.

const TABLE: [u16; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let mut crc = (byte as u16) << 8;
        let mut bit = 0;
        while bit < 8 {
            crc = crc << 1 ^ if crc >= 0x8000 { 0x1021 } else { 0 };
            bit += 1;
        }
        table[byte] = crc;
        byte += 1;
    }
    table
};

/// The CRC of `bytes`, after those that had `crc`. It starts at 0.
pub(super) fn update(crc: u16, bytes: &[u8]) -> u16 {
    let step = |crc: u16, &byte: &u8| crc << 8 ^ TABLE[usize::from((crc >> 8) as u8 ^ byte)];
    bytes.iter().fold(crc, step)
}

/// Whether `bytes` end in the CRC of those before it.
pub(super) fn holds(bytes: &[u8]) -> bool {
    update(0, bytes) == 0
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_digits_have_the_published_check_value() {
        assert_eq!(super::update(0, b"123456789"), 0x31c3);
    }
}
