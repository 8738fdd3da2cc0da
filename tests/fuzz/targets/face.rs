#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus {
    bitmapfs_fuzz::run(&["plan9-face", "plan9-cursor"], "a", bytes)
});
