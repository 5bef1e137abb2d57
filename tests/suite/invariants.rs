//! The invariant searches, from outside.
