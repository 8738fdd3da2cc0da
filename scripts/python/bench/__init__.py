"""The benchmark. Each case makes its input, times it, and checks what bitmapfs made of it."""
