//! Tests of the real binary. They are one program, so that it is linked and the binary built once.

mod protocol;
