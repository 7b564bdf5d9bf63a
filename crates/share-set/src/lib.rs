//! Signed, chunked share files for secrets of any size, streamed in parallel.
