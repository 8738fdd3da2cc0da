//! Small files that describe far more than they hold: every offset leads to the same bytes, every
//! count is at its greatest, or the stored rows are far larger than the picture.

use super::files::*;

const MIB: usize = 1 << 20;

pub struct Costly {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    /// Part of what `check` says of it.
    pub verdict: &'static str,
}

pub fn costly_files() -> Vec<Costly> {
    const LISTING_READS: &str = "describing its images reads more than the limit of";
    const LISTING_KEEPS: &str = "describing its images keeps more than the limit of";
    const LISTING_UNPACKS: &str = "describing its images unpacks more than the limit of";
    const READS: &str = "by over the limit of 33554432 bytes read";
    const UNPACKS: &str = "by over the limit of 1073741824 bytes unpacked";
    const PIXELS: &str = "by over the limit of 1073741824 pixels";
    const CUT_SHORT: &str = "pixel data is cut short";
    let blank_png = plain_png([8192, 8192], &[]);
    let files = [
        ("long-lines.pcx", long_lines(), CUT_SHORT),
        ("long-rows.dll", long_icon_rows(), "csWidthBytes is 65535"),
        ("shared-profile.dll", shared_profile(2 * MIB), LISTING_KEEPS),
        (
            "dropped-profile.dll",
            shared_profile(2 * MIB + 1),
            LISTING_UNPACKS,
        ),
        ("looping-tables.dll", looping_tables(), LISTING_READS),
        (
            "overlapping-directories.tif",
            overlapping_directories(),
            LISTING_READS,
        ),
        (
            "shared-chunks.ico",
            shared_icon(&many_chunks()),
            "its headers go on past the limit of",
        ),
        ("many-colours.xpm", many_colours(), LISTING_KEEPS),
        ("many-segments.exe", many_segments(), LISTING_KEEPS),
        ("shared-png.dll", shared_resource(3, &blank_png), PIXELS),
        (
            "padded-shared-png.ico",
            padded(shared_icon(&blank_png), 4 * MIB),
            PIXELS,
        ),
        (
            "shared-empty-blocks.ico",
            shared_icon(&empty_blocks()),
            READS,
        ),
        ("shared-rows.dll", shared_resource(2, &stored_rows()), READS),
        (
            "missing-rows.bmp",
            Bmp::array(&vec![Bmp::new(32_768, 32_768, 24, []); 4096]),
            CUT_SHORT,
        ),
        (
            "narrow.bmp",
            Bmp::array(&vec![Bmp::new(1, 1 << 20, 1, []); 4096]),
            CUT_SHORT,
        ),
        ("shared-rows.sgi", shared_sgi_rows(), READS),
        (
            "wide-tiles.tif",
            wide_tiles(),
            "MiB of unpacking, over the limit of 1041 MiB",
        ),
        (
            "tiny-tiles.tif",
            tiny_tiles(),
            "MiB of unpacking, over the limit of",
        ),
        ("shared-strip.tif", shared_strip(1), UNPACKS),
        ("narrow-samples.tif", narrow_samples(), UNPACKS),
        (
            "turned.tif",
            shared_strip(6),
            "2048 MiB of temporary space, over the limit of 512 MiB",
        ),
        (
            "many-scans.jpg",
            many_scans(),
            "decoding it unpacks more than the limit of",
        ),
        (
            "endless.pgm.gz",
            endless_gzip(),
            "the limit of 64 MiB for a picture in a wrapper",
        ),
        (
            "shared-rows.dll.gz",
            gzip(&shared_resource(2, &stored_rows())),
            READS,
        ),
        ("empty-members.ico.gz", empty_members(&blank_png), PIXELS),
        (
            "endless.hqx",
            endless_binhex(),
            "the limit of 64 MiB for a picture in a wrapper",
        ),
        ("many-layers.pict", many_layers(60_000), UNPACKS),
        (
            "many-bitmaps.pict",
            many_layers(70_000),
            "more bitmaps than the limit of 65536",
        ),
        ("many-tables.pict", many_tables(), LISTING_KEEPS),
        ("many-jpegs.pict", many_jpegs(), UNPACKS),
        ("shared-opcodes.rsrc", shared_opcodes(), LISTING_UNPACKS),
        ("shared-references.rsrc", shared_references(), LISTING_KEEPS),
        (
            "small-icons.rsrc",
            resource_fork(&[("SICN", 1, b"", vec![0; 3 * MIB])]),
            "more images than the limit of 4096",
        ),
        ("shared-runs.hlp", shared_set(&blank_runs()), UNPACKS),
        (
            "shared-metafiles.hlp",
            shared_set(&many_metafiles()),
            LISTING_READS,
        ),
        ("shared-rows,ff9", shared_sprite_rows(), READS),
    ];
    files
        .map(|(name, bytes, verdict)| Costly {
            name,
            bytes,
            verdict,
        })
        .into()
}

/// Texts of a MiB that are no pictures, and have something to look into at almost every byte.
pub fn costly_texts() -> Vec<(&'static str, Vec<u8>)> {
    let text = |start: &str, unit: &str, end: &str| {
        [start, &unit.repeat((MIB - 200) / unit.len()), end]
            .concat()
            .into_bytes()
    };
    let sizes = "/* XPM */ /* Format_version Texture */\n#define a_width 1\n#define a_height 1\n";
    vec![
        ("quotes.c", text("", "\"1", " x")),
        ("names.c", text(sizes, "char}", " = {1}")),
        ("stars.c", text(sizes, "char*", " = {1}")),
        ("directive.c", text(&format!("{sizes}#"), "a", " = {1}")),
        ("marks.c", text(sizes, ";", " = {1}")),
    ]
}

/// One bit a pixel, all black.
pub fn plain_png([width, height]: [u32; 2], chunks: &[Vec<u8>]) -> Vec<u8> {
    let header = png_chunk(
        "IHDR",
        &[be(&[width, height]), vec![1, 0, 0, 0, 0]].concat(),
    );
    let rows = vec![0; (1 + width.div_ceil(8) as usize) * height as usize];
    let data = png_chunk(
        "IDAT",
        &miniz_oxide::deflate::compress_to_vec_zlib(&rows, 6),
    );
    [
        &b"\x89PNG\r\n\x1a\n"[..],
        &header,
        &chunks.concat(),
        &data,
        &png_chunk("IEND", &[]),
    ]
    .concat()
}

/// An icon whose 4,096 entries are all `image`.
pub fn shared_icon(image: &[u8]) -> Vec<u8> {
    let entry = [
        vec![1, 1, 0, 0, 0, 0, 0, 0],
        le(&[image.len() as u32, 6 + 16 * 4096]),
    ]
    .concat();
    [&le16(&[0, 1, 4096]), &entry.repeat(4096), image].concat()
}

const DIRECTORY: u32 = 1 << 31;

/// A directory of resources whose entries are all alike.
fn directory(count: u16, name: u32, target: u32) -> Vec<u8> {
    [
        le16(&[0, 0, 0, 0, 0, 0, 0, count]),
        le(&[name, target]).repeat(count.into()),
    ]
    .concat()
}

/// A program whose section of resources is `section`.
fn program_with(section: &[u8]) -> Vec<u8> {
    patched(&pe(&[(2, 1, vec![0; section.len()])]), 0x200, section)
}

/// A program whose 4,096 resources of this type are all `data`.
fn shared_resource(kind: u32, data: &[u8]) -> Vec<u8> {
    let languages = 24 + 16 + 8 * 4096;
    let section = [
        directory(1, kind, DIRECTORY | 24),
        directory(4096, 1, DIRECTORY | languages),
        directory(1, 1033, languages + 24),
        le(&[0x1000 + languages + 40, data.len() as u32, 0, 0]),
        data.into(),
    ];
    program_with(&section.concat())
}

/// Every type leads to the same names, none of which has a language.
fn looping_tables() -> Vec<u8> {
    let names = directory(60_000, 1, 0);
    program_with(&[directory(60_000, 2, DIRECTORY | names.len() as u32), names].concat())
}

fn shared_profile(len: usize) -> Vec<u8> {
    let header = [&be(&[len as u32])[..], &[0; 12], b"RGB ", &[0; 16], b"acsp"].concat();
    let profile = miniz_oxide::deflate::compress_to_vec_zlib(&padded(header, len), 6);
    let png = plain_png(
        [1, 1],
        &[png_chunk("iCCP", &[b"p\0\0", &profile[..]].concat())],
    );
    shared_resource(2, &Bmp::new(1, 1, 0, png).header(124).compressed(5).dib())
}

fn long_lines() -> Vec<u8> {
    patched(&pcx([1, 65_535], 8, 4, 65_535, &[], &[1; 16]), 2, &[0])
}

/// An icon of Windows 2.
fn long_icon_rows() -> Vec<u8> {
    pe(&[(3, 1, le16(&[0x101, 0, 0, 1, 65_535, 65_535, 0]))])
}

fn stored_rows() -> Vec<u8> {
    Bmp::new(1024, 1024, 24, vec![7; 3 * MIB]).dib()
}

fn many_chunks() -> Vec<u8> {
    plain_png([1, 1], &vec![png_chunk("teXt", &[]); 40_000])
}

/// A PNG of one pixel, which comes after 3 MiB of deflate blocks that hold nothing.
fn empty_blocks() -> Vec<u8> {
    let stream = zlib(&[0, 0]);
    let blocks = hex("00 0000 ffff").repeat(3 * MIB / 5);
    grey_png([1, 1], &[], &[&stream[..2], &blocks, &stream[2..]].concat())
}

fn many_colours() -> Vec<u8> {
    ["! XPM2\n1 1 1000000 1\n", &"a c\n".repeat(1_000_000), "a\n"]
        .concat()
        .into()
}

/// A program of OS/2 whose one resource is an array of 4,096 bitmaps, in segments of 16 bytes.
fn many_segments() -> Vec<u8> {
    let array = Bmp::array(&vec![Bmp::new(1, 1, 24, [0; 4]).header(12); 4096]);
    let count = (array.len() / 16) as u16;
    let first = 0x4000;
    let pairs = le16(&[2, 1]).repeat(count.into());
    let segments = Vec::from_iter((0..count).flat_map(|number| le16(&[first + number, 16, 0, 0])));
    let mut header = padded(b"NE".into(), 0x40);
    header = patched(&header, 0x1c, &le16(&[count]));
    header = patched(&header, 0x22, &le16(&[0x40 + pairs.len() as u16, 0x40]));
    header = patched(&header, 0x32, &le16(&[4, count, 1]));
    let tables = [
        padded(b"MZ".into(), 0x3c),
        le(&[0x40]),
        header,
        pairs,
        segments,
    ]
    .concat();
    [padded(tables, 16 * usize::from(first)), array].concat()
}

fn shared_sgi_rows() -> Vec<u8> {
    let rows = 4 * 32_768;
    let row = [hex("01 07").repeat(32_768), vec![0]].concat();
    let tables =
        [be(&[512 + 8 * rows as u32]), be(&[row.len() as u32])].map(|one| one.repeat(rows));
    sgi([32_768, 32_768, 4], 1, &[tables.concat(), row].concat())
}

/// Each directory starts one entry after the last, and so ends at the next link of the chain.
fn overlapping_directories() -> Vec<u8> {
    let mut file = [hex("4949 2a00 08000000"), vec![0xff; 2 + 12 * 65_535]].concat();
    for number in 1..4096 {
        file.extend(le(&[8 + 12 * number, u32::MAX, u32::MAX]));
    }
    [file, le(&[0])].concat()
}

/// All `count` strips or tiles of `page` are the same `len` zeros, in Deflate.
fn with_shared_chunks(page: Tiff, count: usize, len: usize) -> Vec<u8> {
    let data = miniz_oxide::deflate::compress_to_vec_zlib(&vec![0; len], 6);
    page.with(259, &[8])
        .with(273, &vec![8; count])
        .without(279)
        .after(&data)
}

fn wide_tiles() -> Vec<u8> {
    let page = Tiff::grey([1, 1 << 20], 16, &[])
        .with(277, &[8])
        .with(338, &[0]);
    with_shared_chunks(page.with(322, &[4096]).with(323, &[256]), 4096, 16 * MIB)
}

fn tiny_tiles() -> Vec<u8> {
    let page = Tiff::grey([8000, 1000], 1, &[])
        .with(322, &[8])
        .with(323, &[1]);
    with_shared_chunks(page, 1_000_000, 1)
}

fn shared_strip(orientation: u32) -> Vec<u8> {
    let page = Tiff::grey([16_384, 32_768], 8, &[])
        .with(262, &[2])
        .with(277, &[4]);
    with_shared_chunks(
        page.with(278, &[1]).with(274, &[orientation]),
        32_768,
        4 * 16_384,
    )
}

/// Its bytes are just within the reserve, and each has two samples to convert.
fn narrow_samples() -> Vec<u8> {
    let page = Tiff::grey([16_384, 12_000], 4, &[])
        .with(262, &[2])
        .with(277, &[3]);
    with_shared_chunks(page.with(278, &[1]), 12_000, 3 * 8192)
}

/// A progressive JPEG of 8192x8192, whose 255 scans of AC coefficients only say that there are none.
fn many_scans() -> Vec<u8> {
    let start = [
        hex("ffd8 ffdb 0043 00"),
        vec![1; 64],
        hex("ffc2 000b 08 2000 2000 01 011100"),
        padded(hex("ffc4 0014 00 01"), 22),
        padded(hex("ffc4 0014 10 01"), 21),
        hex("e0 ffda 0008 01 0100 000000"),
        vec![0; 1024 * 1024 / 8],
    ];
    let refinement = [hex("ffda 0008 01 0100 013f10"), vec![0; 120]].concat();
    [start.concat(), refinement.repeat(255), hex("ffd9")].concat()
}

/// A header, and then 3 GiB of zeros.
fn endless_gzip() -> Vec<u8> {
    [
        gzip(b"P5 32768 32768 255\n"),
        gzip(&vec![0; MIB]).repeat(3072),
    ]
    .concat()
}

/// An icon whose 4,096 images all lie behind 150,000 members that hold nothing.
fn empty_members(image: &[u8]) -> Vec<u8> {
    let icon = shared_icon(image);
    let (directory, image) = icon.split_at(icon.len() - image.len());
    [gzip(directory), gzip(&[]).repeat(150_000), gzip(image)].concat()
}

/// A painting, and then 254 bytes more for every two.
fn endless_binhex() -> Vec<u8> {
    let stream = Forks::new("PNTG", macpaint(), Vec::new()).binhex_stream();
    let escaped = |&byte: &u8| {
        if byte == 0x90 {
            vec![byte, 0]
        } else {
            vec![byte]
        }
    };
    let codes = Vec::from_iter(stream.iter().flat_map(escaped));
    binhex_of_codes(&[codes, hex("90 ff").repeat(MIB)].concat())
}

/// Each bitmap is one pixel, which inverts nearly all of the largest frame.
fn many_layers(count: usize) -> Vec<u8> {
    let dot = CopyBits::of_one_bit([0, 0, 1, 1], 1, &[0x80]);
    let layer = dot.to([1, 0, 32_767, 32_767]).in_mode(2);
    pict([0, 0, 32_767, 32_767], &vec![layer.op(); count])
}

/// Each has one entry, and stands for 256.
fn many_tables() -> Vec<u8> {
    let dot = [0, 0, 1, 1];
    let coloured =
        |colour| CopyBits::indexed(dot, 1, 8, &colour_table(0, &[(0, colour)]), &[0]).op();
    let opcodes = Vec::from_iter([RED, BLUE].into_iter().cycle().take(40_000).map(coloured));
    pict(dot, &opcodes)
}

/// Of each, only a pixel in the last row is drawn.
fn many_jpegs() -> Vec<u8> {
    let small = encoded(&scenery(8, 8, 1).into(), image::ImageFormat::Jpeg);
    let jpeg = patched(
        &small,
        markers(&small, 0xc0..=0xc0)[0] + 5,
        &be16(&[8192, 8192]),
    );
    let opcode = quicktime("jpeg", [8191, 0, 8192, 1], 0, &jpeg);
    pict([8191, 0, 8192, 2], &vec![opcode; 4000])
}

/// A fork in which so many `types` each have so many `references` to the same `data`.
fn shared_mac_resource(kind: &str, types: u16, references: u16, data: &[u8]) -> Vec<u8> {
    let entry = [kind.as_bytes(), &be16(&[references - 1, 2 + 8 * types])].concat();
    let lists = [
        be16(&[types - 1]),
        entry.repeat(types.into()),
        padded(be16(&[1, 0xffff]), 12).repeat(references.into()),
    ];
    fork_of_parts(
        &[&be(&[data.len() as u32]), data].concat(),
        &lists.concat(),
        &[],
    )
}

fn shared_opcodes() -> Vec<u8> {
    let nothing = picture([0, 0, 1, 1], &vec![(0, Vec::new()); MIB / 4]);
    shared_mac_resource("PICT", 1, 4096, &nothing)
}

fn shared_references() -> Vec<u8> {
    shared_mac_resource("ICON", 8000, 65_535, &[0; 128])
}

/// A help file whose 4,096 sets are all `set`.
fn shared_set(set: &[u8]) -> Vec<u8> {
    help_file(&[("|bm0", 0); 4096], &[set.into()])
}

/// 16 MiB of rows in 32 KiB.
fn blank_runs() -> Vec<u8> {
    let copies = [vec![0xff], le16(&[0xf001; 8])].concat().repeat(1900);
    let codes = [hex("00 7f00 7f00 7f00 7f00"), copies].concat();
    picture_set(&[HelpPicture::dib([2048, 2048], 32, &[], &codes).packed(3)])
}

fn many_metafiles() -> Vec<u8> {
    let offsets = le(&[4 + 4 * 65_535]).repeat(65_535);
    [&b"lp\xff\xff"[..], &offsets, &[8, 0]].concat()
}

/// All sprites but the first are only a header, and have the same rows after the last.
fn shared_sprite_rows() -> Vec<u8> {
    let mut file = sprite_file(&[Sprite::row(18, 31, &[0])]);
    for left in (1..4096).rev() {
        let fields = [1023, 767, 0, 31, 44 * left, 44 * left, sprite_type(6)];
        file.extend([padded(le(&[44]), 16), le(&fields)].concat());
    }
    file.resize(file.len() + 3 * MIB, 0);
    patched(&file, 0, &le(&[4096, 16, file.len() as u32]))
}
