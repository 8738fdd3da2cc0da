#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bitmapfs_fuzz::run("pict", "a", bytes));
