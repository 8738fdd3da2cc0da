//! Sun icons and raster files.

use super::bytes::be;

pub fn sun_comment(width: usize, height: usize, depth: u32, bits: u32) -> String {
    format!(
        "/* Format_version=1, Width={width}, Height={height}, Depth={depth}, \
         Valid_bits_per_item={bits}\n */\n"
    )
}

pub fn sun_raster(size: [u32; 2], depth: u32, kind: u32, map: &[[u8; 3]], data: &[u8]) -> Vec<u8> {
    let map_type = u32::from(!map.is_empty());
    let map_len = 3 * map.len() as u32;
    let mut file = be(&[
        0x59a6_6a95,
        size[0],
        size[1],
        depth,
        0,
        kind,
        map_type,
        map_len,
    ]);
    file.extend((0..3).flat_map(|column| map.iter().map(move |colour| colour[column])));
    [&file, data].concat()
}

/// `data` in the run-length code of Sun raster files.
pub fn byte_encoded(data: &[u8]) -> Vec<u8> {
    let runs = data.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(256));
    runs.flat_map(|run| match *run {
        [0x80] => vec![0x80, 0],
        [byte] => vec![byte],
        _ => vec![0x80, (run.len() - 1) as u8, run[0]],
    })
    .collect()
}
