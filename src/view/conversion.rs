//! What it takes to make one kind of view of one image, worked out from the header.
//!
//! A writer is given the picture as the stages before it leave it, and knows nothing of them.

use std::borrow::Cow;

use super::key::Step;
use super::rows::Stage;
use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::formats::ViewKind;
use crate::image::{Description, Dither};

pub(super) struct Conversion {
    pub stages: Vec<Stage>,
    pub layout: Layout,
    /// Whether the view holds every pixel that the source can have.
    pub exact: bool,
}

impl Conversion {
    /// Fails if `kind` cannot hold the picture at all.
    pub fn new(kind: ViewKind, source: Target) -> Result<Self> {
        let options = source.options;
        let (mut description, mut stages) = (Cow::Borrowed(source.description), Vec::new());
        let (orientation, size) =
            (description.orientation, kind.size(source.raster().size(), options));
        let mut changed = description.narrowed;
        // Scaling commutes with turning, which costs less on the smaller picture.
        if size != source.raster().size() {
            (description, changed) = (Cow::Owned(description.scaled(size)), true);
            let raster = description.raster.turned(orientation);
            stages.push(Stage { step: Step::Scale(raster.size()), raster });
        }
        let stage =
            |step, description: &Description| Stage { step, raster: description.raster.clone() };
        if orientation.transposes() {
            stages.push(stage(Step::Transpose, &description));
        }
        if orientation.flips_x() || orientation.flips_y() {
            stages.push(stage(Step::Mirror(orientation), &description));
        }
        if options.dither == Dither::Diffusion
            && let Some(gamut) = kind.gamut_for(&description.raster.pixels, options)
        {
            (description.to_mut().raster.pixels, changed) = (gamut.pixels(), true);
            stages.push(stage(Step::Diffuse(gamut, options.background), &description));
        }
        let layout = kind.layout(&Target { description: &description, ..source })?;
        Ok(Self { exact: layout.exact && !changed, stages, layout })
    }
}
