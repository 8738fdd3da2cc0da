//! What the views hold, under each option that changes them.

mod compression;
mod diffusion;
mod profiles;
mod scaling;
mod scenes;
mod transparency;
mod views;
