//! The `bitmapfs` command.

fn main() -> std::process::ExitCode {
    bitmapfs::main()
}
