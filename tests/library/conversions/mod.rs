//! What the views hold, under each option that changes them.

mod compression;
mod depth;
mod diffusion;
mod profiles;
mod scaling;
mod scenes;
mod stretch;
mod tone;
mod transparency;
mod views;
