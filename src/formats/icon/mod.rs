//! Icons and cursors of Windows and OS/2: bitmaps with a mask, several to a file.

mod masked;
pub(super) mod order;
pub(super) mod os2;
pub(super) mod windows;
pub(super) mod windows2;
