//! Seeded mixes of the options that shape converted pictures.

use image::RgbaImage;

/// Each option, and some of its values. An empty one stands for a switch.
pub const OPTIONS: &[(&str, &[&str])] = &[
    (
        "fit",
        &["100x100", "48x48", "16x16", "128x64", "7x300", "1x1"],
    ),
    ("pad", &[""]),
    ("depth", &["1", "4", "8", "24", "32"]),
    ("background", &["black", "red", "gray50"]),
    ("invert", &[""]),
    ("dither", &["diffusion", "none"]),
    ("threshold", &["auto", "90"]),
    ("png-compression", &["none", "fast", "best"]),
    ("plan9-palette", &["rgbv", "rgb332"]),
    ("salvage", &[""]),
    ("square-pixels", &[""]),
];

pub struct Mix(Vec<(&'static str, &'static str)>);

impl Mix {
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut mix = Self(Vec::new());
        for (name, values) in OPTIONS {
            let is_allowed = *name != "pad" || mix.value("fit").is_some();
            if is_allowed && random.u8(..5) < 2 {
                mix.0.push((name, values[random.usize(..values.len())]));
            }
        }
        mix
    }

    pub fn value(&self, option: &str) -> Option<&'static str> {
        self.0
            .iter()
            .find(|(name, _)| *name == option)
            .map(|(_, value)| *value)
    }

    pub fn without(&self, option: &str) -> Self {
        Self(
            self.0
                .iter()
                .copied()
                .filter(|(name, _)| *name != option)
                .collect(),
        )
    }

    pub fn flags(&self) -> String {
        self.0
            .iter()
            .map(|(name, value)| format!(" --{name} {value}"))
            .collect()
    }

    /// Panics unless a PNG view has the size and the colours that the manual promises for the mix.
    #[track_caller]
    pub fn assert_shapes(&self, picture: &RgbaImage, what: &str) {
        let what = format!("{what} with{}", self.flags());
        if let Some((width, height)) = self.value("fit").and_then(|fit| fit.split_once('x')) {
            let room: (u32, u32) = (width.parse().unwrap(), height.parse().unwrap());
            assert!(
                picture.width() <= room.0 && picture.height() <= room.1,
                "{what}"
            );
            assert!(
                self.value("pad").is_none() || picture.dimensions() == room,
                "{what}"
            );
        }
        if let Some(depth) = self
            .value("depth")
            .map(|depth| depth.parse::<u32>().unwrap())
        {
            let colours = std::collections::HashSet::<_>::from_iter(picture.pixels().map(|p| p.0));
            assert!(colours.len() as u64 <= 1 << depth, "{what}");
            assert!(
                depth == 32 || colours.iter().all(|colour| colour[3] == 255),
                "{what}"
            );
        }
    }
}
