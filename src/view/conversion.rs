//! What it takes to make one kind of view of one image, worked out from the header.
//!
//! A writer is given the picture as the stages before it leave it, and knows nothing of them.

use super::key::Step;
use super::rows::Stage;
use crate::codec::layout::{Layout, Target};
use crate::codec::reader::check_size;
use crate::error::Result;
use crate::formats::ViewKind;
use crate::image::{
    Background, Description, Gamut, Orientation, Padder, Palette, Pixels, Rect, Reduction, Size,
    is_black_or_white,
};
use crate::options::Options;

pub(super) struct Conversion<'a> {
    pub stages: Vec<Stage>,
    pub writing: Writing<'a>,
    /// Whether the view holds every pixel that the source can have, as it looks there.
    pub exact: bool,
}

/// What a listing and `header.txt` say of a view that can be made.
#[derive(Clone, Copy)]
pub(super) struct ViewFacts {
    pub exact: bool,
    /// `None` if it is compressed.
    pub size: Option<u64>,
}

/// A writer, and the picture that reaches it.
pub(super) struct Writing<'a> {
    kind: ViewKind,
    pub description: Description,
    stem: &'a [u8],
    pub options: Options,
}

impl Writing<'_> {
    /// Fails if the format cannot hold the picture at all.
    pub fn layout(&self) -> Result<Layout> {
        self.kind.layout(&Target {
            description: &self.description,
            stem: self.stem,
            options: &self.options,
        })
    }

    /// Puts in a palette that has been chosen. No layout changes its size for that.
    pub fn set_palette(&mut self, chosen: &Palette) {
        if let Pixels::Indexed { palette, .. } = &mut self.description.raster.pixels {
            palette.clone_from(chosen);
        }
    }
}

impl<'a> Conversion<'a> {
    pub fn new(
        kind: ViewKind,
        source: &Description,
        stem: &'a [u8],
        options: &Options,
    ) -> Result<Self> {
        let writing = Writing {
            kind,
            description: source.for_writers(),
            stem,
            options: *options,
        };
        let mut conversion = Self {
            stages: Vec::new(),
            writing,
            exact: !source.narrowed,
        };
        let size = options.size_of(source);
        let scaled = kind.scaled_size(size, options);
        if size == source.raster.size() {
            // Scaling commutes with turning, which costs less on the smaller picture.
            conversion.scale(scaled);
            conversion.turn();
        } else {
            // Turning may need a temporary file, whose limit goes by the size in the source.
            conversion.turn();
            conversion.stretch(scaled)?;
            conversion.scale(scaled);
        }
        let picture = conversion.pad(kind.size(size, options))?;
        let background = conversion.invert();
        let gamut = kind.gamut(
            conversion.pixels(),
            &Options {
                background,
                ..*options
            },
        );
        conversion.reduce(gamut, background, picture);
        Ok(conversion)
    }

    /// Fails if the format cannot hold the picture at all.
    pub fn facts(&self) -> Result<ViewFacts> {
        Ok(ViewFacts {
            exact: self.exact,
            size: self.writing.layout()?.size(),
        })
    }

    fn pixels(&self) -> &Pixels {
        &self.writing.description.raster.pixels
    }

    fn push(&mut self, step: Step) {
        self.stages.push(Stage {
            step,
            raster: self.writing.description.raster.clone(),
        });
    }

    /// The stretched picture is never held whole. So only its sides are limited, and the pixels of the
    /// `scaled` one that is written.
    fn stretch(&mut self, scaled: Size) -> Result<()> {
        let description = &mut self.writing.description;
        let stretch = description.stretch;
        description.apply_stretch();
        let Size { width, height } = description.raster.size();
        check_size(width.into(), height.into(), u64::MAX)?;
        let max_pixels = self.writing.options.max_pixels;
        check_size(scaled.width.into(), scaled.height.into(), max_pixels)?;
        self.push(Step::Stretch(stretch));
        Ok(())
    }

    fn scale(&mut self, size: Size) {
        let description = &mut self.writing.description;
        if size == description.raster.size() {
            return;
        }
        description.scale(size);
        let raster = description.stored_raster().into_owned();
        self.stages.push(Stage {
            step: Step::Scale(raster.size()),
            raster,
        });
        self.exact = false;
    }

    fn turn(&mut self) {
        let orientation = self.writing.description.orientation;
        self.writing.description.orientation = Orientation::UPRIGHT;
        if orientation.transposes() {
            self.push(Step::Transpose);
        }
        if orientation.flips_x() || orientation.flips_y() {
            self.push(Step::Mirror(orientation));
        }
    }

    /// Gives the picture's place on the canvas, if that is larger.
    fn pad(&mut self, canvas: Size) -> Result<Option<Rect>> {
        let Writing { kind, options, .. } = self.writing;
        if canvas == self.writing.description.raster.size() {
            return Ok(None);
        }
        check_size(
            canvas.width.into(),
            canvas.height.into(),
            options.max_pixels,
        )?;
        // A picture of two colours needs no dithering, and a third around it must not change that.
        if kind.gamut(self.pixels(), &options) == Gamut::Ink
            && options.threshold.is_none()
            && is_black_or_white(&self.pixels().with_palette_on(options.background))
        {
            self.reduce(Gamut::Ink, options.background, None);
        }
        let Padder {
            canvas: raster,
            picture,
            ..
        } = Padder::new(&self.writing.description.raster, canvas, options.background);
        self.writing.description.place(raster, picture);
        self.push(Step::Pad(canvas, options.background));
        self.exact = false;
        Ok(Some(picture))
    }

    /// Gives the background for what follows. The negative on the negative of the background is the
    /// negative of what is seen on the background itself.
    fn invert(&mut self) -> Background {
        let Options {
            invert, background, ..
        } = self.writing.options;
        if !invert {
            return background;
        }
        self.writing.description.raster.pixels = self.pixels().inverted();
        self.push(Step::Invert);
        self.exact = false;
        background.inverted()
    }

    fn reduce(&mut self, gamut: Gamut, background: Background, picture: Option<Rect>) {
        if gamut == Gamut::Any {
            return;
        }
        let Options {
            dither, threshold, ..
        } = self.writing.options;
        let source = self.pixels();
        let reduction = Reduction {
            gamut,
            dither,
            threshold,
            background,
            picture,
        }
        .simplified(source);
        let pixels = reduction.pixels(source);
        let keeps_rows = reduction.keeps_rows(source);
        // Multiplying colours by their alpha loses some of them.
        let is_premultiplied = gamut == Gamut::Rgba && self.writing.kind.premultiplies();
        self.exact &=
            reduction.is_exact(source) && !(is_premultiplied && source.has_partial_alpha());
        self.writing.description.raster.pixels = pixels;
        if !keeps_rows {
            self.push(Step::Reduce(reduction));
        }
    }
}
