//! RFC 797 files.

pub fn rfc797(width: u32, length: u32, increments: [u8; 2], data: &[u8]) -> Vec<u8> {
    [
        &width.to_be_bytes()[..],
        &length.to_be_bytes(),
        &increments,
        data,
    ]
    .concat()
}
