//! Arrays that are declared as X bitmaps are, and may have the high bit leftmost.

use crate::support::picture::*;

/// A ring that is off the centre, in rows as bmtoa draws them.
fn ring(width: usize, height: usize) -> Vec<String> {
    let pixel = |x: usize, y: usize| {
        let across = (2 * x + 1) as f64 / width as f64 * 1.3 - 1.1;
        let down = (2 * y + 1) as f64 / height as f64 - 1.0;
        if (0.45..0.95).contains(&across.hypot(down)) {
            '#'
        } else {
            '-'
        }
    };
    (0..height)
        .map(|y| (0..width).map(|x| pixel(x, y)).collect())
        .collect()
}

/// The values of `rows`, of `bits` bits each.
fn values(rows: &[String], bits: usize, first: &str) -> String {
    let value = |pixels: &[u8]| {
        let bit = |x: usize| if first == "high" { bits - 1 - x } else { x };
        let black = (0..pixels.len()).filter(|&x| pixels[x] == b'#');
        format!("{:#06x}, ", black.map(|x| 1 << bit(x)).sum::<u32>())
    };
    rows.iter()
        .flat_map(|row| row.as_bytes().chunks(bits).map(value))
        .collect()
}

fn header(rows: &[String], declaration: &str, values: &str) -> String {
    let sizes = format!(
        "#define logo_width {}\n#define logo_height {}",
        rows[0].len(),
        rows.len()
    );
    format!("{sizes}\n{declaration} = {{ {values} }};\n")
}

#[test]
fn an_array_of_another_name_has_the_order_in_which_its_rows_hold_together() {
    for width in [37, 48, 61, 84, 128] {
        let rows = ring(width, 40);
        for first in ["low", "high"] {
            for (declaration, bits) in [
                ("const uint8_t PROGMEM logo_data[]", 8),
                ("char Logo[]", 8),
                ("short logo[]", 16),
            ] {
                let bitmap = open(header(&rows, declaration, &values(&rows, bits, first)));
                assert_eq!(
                    bitmap.art(),
                    rows,
                    "{width} wide in {bits} bits, {first} first"
                );
                assert_eq!(bitmap.field("bit-order"), format!("{first} bit first"));
                assert_has(bitmap.field("note"), "bit order is a guess");
            }
        }
    }
}

#[test]
fn the_padding_of_rows_shows_the_order_of_a_picture_too_narrow_to_tear() {
    let rows = ["-###-", "#----", "###--", "#----"].map(String::from);
    for first in ["low", "high"] {
        assert_eq!(
            open(header(&rows, "char logo[]", &values(&rows, 8, first))).art(),
            rows
        );
    }
    assert_eq!(
        open(header(&rows, "char logo[]", "0xee, 0xe1, 0xe7, 0xe1")).art(),
        rows
    );
}

fn drawn(size: usize, is_black: impl Fn(usize, usize) -> bool) -> Vec<String> {
    let pixel = |x, y| if is_black(x, y) { '#' } else { '-' };
    (0..size)
        .map(|y| (0..size).map(|x| pixel(x, y)).collect())
        .collect()
}

#[test]
fn margins_and_regular_patterns_do_not_mislead_the_guess() {
    let arrow = drawn(16, |x, y| (3..=y.min(12)).contains(&x) && y < 14);
    let diamond = drawn(16, |x, y| (5..7).contains(&(x.abs_diff(7) + y.abs_diff(7))));
    let stripes = drawn(32, |x, _| x % 3 == 0);
    let diagonals = [3, 5, 7].map(|step| drawn(32, |x, y| (x + y) % step == 0));
    for rows in [arrow, diamond, stripes].into_iter().chain(diagonals) {
        assert_eq!(
            open(header(&rows, "char logo[]", &values(&rows, 8, "low"))).art(),
            rows
        );
    }
}

#[test]
fn stray_bits_in_the_padding_do_not_overrule_the_picture() {
    let rows = ring(60, 40);
    let stray = |(y, row): (usize, &String)| format!("{row}---{}", ["#", "-", "-"][y / 14]);
    let stored = Vec::from_iter(rows.iter().enumerate().map(stray));
    for first in ["low", "high"] {
        assert_eq!(
            open(header(&rows, "char logo[]", &values(&stored, 8, first))).art(),
            rows
        );
    }
}

#[test]
fn all_frames_of_an_array_have_one_order() {
    let rows = ring(48, 32);
    let mut dot = vec!["-".repeat(48); 32];
    dot[0].replace_range(1..2, "#");
    let [first, second] = [&dot, &rows].map(|rows| values(rows, 8, "high"));
    for frames in [
        format!("{first} {second}"),
        format!("{{ {first} }}, {{ {second} }}"),
    ] {
        let bitmap = open(header(&rows, "char logo[2][192]", &frames));
        assert_eq!(
            [bitmap.art_of(0), bitmap.art_of(1)],
            [dot.clone(), rows.clone()]
        );
    }
}

#[test]
fn without_clear_evidence_the_low_bit_is_first() {
    for rows in [
        vec!["###-----"; 30],
        vec!["#-#-#-#-#-#-#-#-"; 30],
        vec!["-------#--------"; 3],
    ] {
        let rows = Vec::from_iter(rows.into_iter().map(String::from));
        assert_eq!(
            open(header(&rows, "char logo[]", &values(&rows, 8, "low"))).art(),
            rows
        );
    }
}

#[test]
fn a_view_is_read_back_low_bit_first_however_torn_it_looks_and_whatever_its_name() {
    let rows = ring(64, 40);
    let torn = header(&rows, "char logo_bits[]", &values(&rows, 8, "high"));
    let long = "n".repeat(99);
    for name in [
        "logo_data",
        "Logo",
        "a_width",
        "const",
        "PROGMEM",
        "operator",
        "é",
        "9",
        &long,
    ] {
        let bitmap = open_as(name, torn.clone(), &all_formats());
        let view = open(bitmap.bytes("xbm"));
        assert!(view.art() == bitmap.art() && view.art() != rows, "{name}");
        assert_eq!([view.field("bit-order"), view.field("note")], ["", ""]);
    }
}
