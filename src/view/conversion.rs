//! What it takes to make one kind of view of one image, worked out from the header.
//!
//! A writer is given the picture as the stages before it leave it, and knows nothing of them.

use std::borrow::Cow;

use super::rows::Stages;
use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::formats::ViewKind;
use crate::image::Dither;

pub(super) struct Conversion {
    pub stages: Stages,
    pub layout: Layout,
    /// Whether the view holds every pixel that the source can have.
    pub exact: bool,
}

impl Conversion {
    /// Fails if `kind` cannot hold the picture at all.
    pub fn new(kind: ViewKind, source: Target) -> Result<Self> {
        let options = source.options;
        let (mut description, mut stages) = (Cow::Borrowed(source.description), Stages::default());

        let size = kind.size(source.raster().size(), options);
        if size != source.raster().size() {
            description = Cow::Owned(description.scaled(size));
            stages.scale = Some(description.raster.clone());
        }
        if options.dither == Dither::Diffusion
            && let Some(gamut) = kind.gamut_for(&description.raster.pixels, options)
        {
            description.to_mut().raster.pixels = gamut.pixels();
            stages.diffuse = Some((gamut, options.background));
        }

        let layout = kind.layout(&Target { description: &description, ..source })?;
        let changed = description.narrowed || stages.scale.is_some() || stages.diffuse.is_some();
        Ok(Self { exact: layout.exact && !changed, stages, layout })
    }
}
