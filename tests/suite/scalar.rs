//! Scalar control flow and counterexamples, from outside.
