#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bitmapfs_fuzz::run("os2-icon", "a.os2-icon", bytes));
